package matrix

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// maxVoters is the most signals that one row may count.
const maxVoters = 64

// signal is what a row means: at least need of its voters are true.
type signal struct {
	voters []voter
	need   int
}

// voter is a condition on the program, or an auxiliary effect.
type voter struct {
	value     *ir.Expr
	auxiliary *column
}

var (
	votingForm      = regexp.MustCompile(`^(\d{1,4}) *(?i:oo) *(\d{1,4})$`)
	comparisonSpell = strings.NewReplacer("≥", ">=", "≤", "<=", "≠", "<>", "−", "-")
)

func (b *builder) readSignal(row int) signal {
	r, column := b.Rows[row], columnDI
	names := r.DI
	if r.AI != "" {
		names, column = r.AI, columnAI
	}
	if strings.TrimSpace(names) == "" {
		b.fail(row, columnDI, "this row names no signal")
	}
	var s signal
	for name := range strings.SplitSeq(names, "|") {
		if len(s.voters) == maxVoters {
			b.fail(row, column, "more than the limit of %d signals vote", maxVoters)
		}
		s.voters = append(s.voters, b.readVoter(row, column, strings.TrimSpace(name)))
	}
	s.need = b.readVoting(row, len(s.voters))
	return s
}

func (b *builder) readVoter(row int, column, name string) voter {
	if c := b.auxiliaries[b.key(name)]; c != nil && column == columnDI {
		return voter{auxiliary: c}
	}
	s, ok := iec.Lookup(b.original, name)
	if ok {
		b.standIn(s.Value)
	}
	switch {
	case !ok && column == columnDI && strings.IndexAny(name, "<=>") == 0:
		b.fail(row, columnAI, "the comparison %s needs the name of a variable here", name)
	case !ok:
		b.fail(row, column, "the program has no variable %q%s", name, source.Suggest(name, append(b.original.Names(), b.Effects...)))
	case column == columnAI:
		return voter{value: b.standIns.Expr(b.compare(row, s))}
	case s.Value.Type.Kind != ir.Boolean:
		b.fail(row, column, "%s is %s, not BOOL: name it in AI, with a comparison in DI", name, s.Value.Type.Name)
	}
	return voter{value: b.standIns.Expr(s.Value)}
}

// standIn makes an input for each variable of e that would be one if only the
// program read it. Taken as a constant, it would hide that its cause is missing.
func (b *builder) standIn(e *ir.Expr) {
	e.Reads(func(v *ir.Var) {
		if b.standIns.Vars[v] != nil || b.used[v] || !v.Inferable() {
			return
		}
		input := &ir.Var{Name: b.unique(v.Name + ".unread"), Type: v.Type, Class: ir.Input, Init: v.Init, Inferred: true, Pos: v.Pos}
		b.standIns.Vars[v], b.program.Vars = input, append(b.program.Vars, input)
	})
}

func (b *builder) compare(row int, s ir.Signal) *ir.Expr {
	// A quote is how one keeps a spreadsheet from taking =600 for a formula.
	text := strings.TrimPrefix(strings.TrimSpace(b.Rows[row].DI), "'")
	if text == "" || text[0] == '#' {
		b.fail(row, columnDI, "%s needs a comparison here, such as >600; in a spreadsheet, type a quote before one that starts with =", s.Name)
	}
	e, err := iec.Compare(b.original, s, b.decimal(row, columnDI, comparisonSpell.Replace(text)), b.pos(row, columnDI))
	if err != nil {
		panic(err)
	}
	return e
}

func (b *builder) readVoting(row, voters int) (need int) {
	text := strings.TrimSpace(b.Rows[row].Voting)
	if text == "" && voters == 1 {
		return 1
	}
	parts := votingForm.FindStringSubmatch(text)
	if parts == nil {
		b.fail(row, columnVoting, "a voting such as 1oo%d is needed here, not %q", voters, text)
	}
	need, _ = strconv.Atoi(parts[1])
	if of, _ := strconv.Atoi(parts[2]); of != voters || need < 1 || need > voters {
		b.fail(row, columnVoting, "%s does not fit the %d names of this row, which are written A|B|C", text, voters)
	}
	return need
}

// atLeast returns the condition that need of votes are true.
func atLeast(need int, votes []*ir.Expr) *ir.Expr {
	switch need {
	case 1:
		return ir.AnyOf(votes...)
	case len(votes):
		return ir.All(votes...)
	}
	count := ir.As(ir.USInt, votes[0])
	for _, vote := range votes[1:] {
		count = ir.Apply(ir.Add, count, ir.As(ir.USInt, vote))
	}
	return ir.Apply(ir.Ge, count, ir.Literal(ir.USInt, ir.Value(need)))
}
