package matrix

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// action is what a group does to its effect.
type action uint8

const (
	causes action = iota
	sets
	resets
)

// mark is one mark of a cell.
type mark struct {
	row     int
	negated bool
	delayed bool
	delay   time.Duration
}

// group holds marks that are ANDed.
type group struct {
	action action
	marks  []mark
}

// column is an effect, with its marks in groups.
type column struct {
	name   string
	groups []*group
	// numbered finds the groups that have a number.
	numbered map[groupName]*group
	// signal is the program's variable. Its Value is nil for an auxiliary effect.
	signal ir.Signal
}

type groupName struct {
	number string
	action action
}

var (
	markForm  = regexp.MustCompile(`^(?:X|(N)?(?:A(\d+))?)(?:T(\d+(?:\.\d+)?)(MS|S|M|MIN|H)?)?([+-]?)$`)
	markSpell = strings.NewReplacer(" ", "", "\u00a0", "", "\n", ",", ";", ",", "×", "X", "–", "-", "−", "-")
	actions   = map[string]action{"": causes, "+": sets, "-": resets}
)

// readMarks sorts the marks of m into its columns.
func (m *Matrix) readMarks(columns []*column) {
	byName := map[string]*column{}
	for _, c := range columns {
		byName[c.name] = c
	}
	for i, r := range m.Rows {
		for _, name := range slices.Sorted(maps.Keys(r.Marks)) {
			c := byName[name]
			if c == nil {
				m.fail(i, name, "there is no effect %q%s", name, source.Suggest(name, m.Effects))
			}
			for text := range strings.SplitSeq(strings.ToUpper(markSpell.Replace(m.decimal(i, name, r.Marks[name]))), ",") {
				if text != "" {
					m.addMark(c, i, text)
				}
			}
		}
	}
}

func (m *Matrix) addMark(c *column, row int, text string) {
	parts := markForm.FindStringSubmatch(text)
	if parts == nil || parts[0] == parts[5] {
		m.fail(row, c.name, "%q is not a mark: write X, N, A1 or NA1, then a delay such as T2 if there is one, then + or - for a latch", text)
	}
	k := mark{row: row, negated: parts[1] != "", delayed: parts[3] != ""}
	if k.delayed {
		var err error
		if k.delay, err = ir.ParseDuration(parts[3] + cmp.Or(parts[4], "s")); err != nil {
			m.fail(row, c.name, "%v", err)
		}
	}
	name := groupName{strings.TrimLeft(parts[2], "0"), actions[parts[5]]}
	g := c.numbered[name]
	if g == nil || parts[2] == "" {
		g = &group{action: name.action}
		c.groups = append(c.groups, g)
	}
	if g.marks = append(g.marks, k); parts[2] != "" {
		c.numbered[name] = g
	}
}

// decimal returns the text of a cell with points for its decimal commas.
func (m *Matrix) decimal(row int, column, text string) string {
	text, err := cmp.Or(m.layout, &table.Table{}).Decimal(text, m.pos(row, column))
	if err != nil {
		panic(err)
	}
	return text
}
