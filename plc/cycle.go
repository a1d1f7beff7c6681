package plc

import (
	"fmt"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// Cycle is the gap between one scan and the next. The zero Cycle stands for the
// program's own.
type Cycle struct {
	gaps  ir.Cycle
	given bool
}

// AnyCycle returns the cycle that allows every positive gap.
func AnyCycle() Cycle { return Cycle{given: true} }

// Every returns the cycle with a fixed gap.
func Every(gap time.Duration) Cycle { return Between(gap, gap) }

// Between returns the cycle in which each gap is anywhere from shortest to longest.
func Between(shortest, longest time.Duration) Cycle {
	if longest == 0 {
		longest = -1 // is refused where it is used, rather than taken for "any"
	}
	return Cycle{ir.Cycle{Min: shortest, Max: longest}, true}
}

// ParseCycle reads "10ms", "5ms..20ms" or "any".
func ParseCycle(text string) (Cycle, error) {
	if strings.EqualFold(strings.TrimSpace(text), "any") {
		return AnyCycle(), nil
	}
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	shortest, err := ir.ParseDuration(from)
	longest, err2 := ir.ParseDuration(to)
	if err != nil || err2 != nil {
		return Cycle{}, fmt.Errorf("%q is not a cycle such as 10ms, 5ms..20ms or any", text)
	}
	c := Between(shortest, longest)
	return c, c.check()
}

// Gaps returns the shortest and the longest gap. Both are 0 for AnyCycle.
func (c Cycle) Gaps() (shortest, longest time.Duration) { return c.gaps.Min, c.gaps.Max }

// String returns the cycle as ParseCycle reads it, or "" for the zero Cycle.
func (c Cycle) String() string {
	if !c.given {
		return ""
	}
	return c.gaps.String()
}

func (c Cycle) check() error {
	switch {
	case c.gaps.Any():
	case c.gaps.Min <= 0:
		return fmt.Errorf("the gap between scans must be positive, not %s", ir.FormatDuration(c.gaps.Min))
	case c.gaps.Max < c.gaps.Min:
		return fmt.Errorf("the shortest gap between scans, %s, is above the longest", ir.FormatDuration(c.gaps.Min))
	}
	return nil
}

// of returns the gaps that c stands for in p, or the first mistake in c or in p.
func (c Cycle) of(p *Program) (ir.Cycle, error) {
	if !c.given {
		c = p.Cycle()
	}
	if err := p.Err(); err != nil {
		return c.gaps, err
	}
	return c.gaps, c.check()
}
