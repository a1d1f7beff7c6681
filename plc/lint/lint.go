// Package lint finds likely mistakes in a PLC program, with no specification.
//
// The rules [Unused] and [NeverWritten] are read off the program. For the others
// a copy of the program is given flags, each of which is raised when the scan
// clears a suspect: the timer has run out, the contact has made a difference.
// A short simulation raises most flags, and [plc.Check] is asked about the rest.
// A finding is made only where it proves that a flag is never raised.
package lint

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Rule is a kind of mistake.
type Rule string

// The rules.
const (
	NeverReset   Rule = "never-reset"   // a latch that can be set, and then stays set
	Overwritten  Rule = "overwritten"   // a write that nothing reads before the next
	Constant     Rule = "constant"      // an output or a rung that can never change
	Redundant    Rule = "redundant"     // a contact or a branch with no effect
	DeadTimer    Rule = "dead-timer"    // a timer that can never run out
	Unused       Rule = "unused"        // a variable that is neither read nor written
	NeverWritten Rule = "never-written" // a variable that is read, or an output, that nothing writes
)

// Finding is a place at which a rule applies.
type Finding struct {
	Rule     Rule   `json:"rule"`
	Variable string `json:"variable"`
	File     string `json:"file"`
	Line     int    `json:"line"` // 0 if it is not known
	Message  string `json:"message"`
}

// String gives "file:line: rule: message".
func (f Finding) String() string {
	text := fmt.Sprintf("%s: %s", f.Rule, f.Message)
	if at := (source.Pos{File: f.File, Line: f.Line}).String(); at != "" {
		return at + ": " + text
	}
	return text
}

// Report is what was found in a program, in the order of its lines.
type Report struct {
	Findings []Finding `json:"findings"`
	// Undecided holds what was neither proved nor refuted. Its messages give the cause.
	Undecided []Finding `json:"undecided"`
}

// Check applies every rule to p. The options are those of the proofs, and their
// time limit is for each question. The error is for a mistake in the program or
// the options.
func Check(ctx context.Context, p *plc.Program, options plc.Options) (*Report, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	l := &linter{usage: survey(ir.Of(p)), probes: newProbes(ir.Of(p)), blamed: map[*ir.Var]bool{}}
	l.declarations()
	l.suspectValues()
	l.suspectWrites()
	l.suspectContacts()
	if err := l.decide(ctx, options); err != nil {
		return nil, err
	}
	for _, s := range l.suspects {
		l.judge(s)
	}
	return &Report{ordered(l.Findings), ordered(l.Undecided)}, nil
}

// ordered sorts findings, and drops the repeats that copies of a statement give.
func ordered(list []Finding) []Finding {
	slices.SortFunc(list, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, cmp.Compare(a.Message, b.Message))
	})
	return append([]Finding{}, slices.Compact(list)...)
}

type linter struct {
	Report
	*usage
	*probes
	// suspects has causes before their effects, as far as can be told.
	suspects []suspect
	// blamed holds the variables that a finding, reported or not, has shown to be stuck.
	blamed map[*ir.Var]bool
}

// suspect is a finding that is yet to be proved.
type suspect struct {
	Finding
	never *flag // proves the finding by never being raised
	given *flag // if not nil, must be raised in some run
	// excused, if not nil, reports that the finding would only echo an earlier one.
	excused func() bool
	// proved, if not nil, is called if the finding is true, even if it is excused.
	proved func()
}

func finding(rule Rule, name string, pos source.Pos, format string, args ...any) Finding {
	f := Finding{rule, name, pos.File, pos.Line, fmt.Sprintf(format, args...)}
	if pos.Within != "" {
		f.Message += " (" + pos.Within + ")"
	}
	return f
}

func (l *linter) judge(s suspect) {
	doubt := s.never.doubt
	if s.given != nil {
		doubt = cmp.Or(doubt, s.given.doubt)
	}
	if s.never.raised || s.given != nil && !s.given.raised && s.given.doubt == "" {
		return
	}
	excused := s.excused != nil && s.excused()
	if doubt == "" && s.proved != nil {
		s.proved()
	}
	switch {
	case excused:
	case doubt == "":
		l.Findings = append(l.Findings, s.Finding)
	default:
		s.Message = fmt.Sprintf("it is not known whether %s: %s", s.Message, doubt)
		l.Undecided = append(l.Undecided, s.Finding)
	}
}

// echoes reports whether any of the statements rests on a blamed variable.
func (l *linter) echoes(sites ...*site) bool {
	for v := range l.sources(sites) {
		if l.blamed[v] {
			return true
		}
	}
	return false
}
