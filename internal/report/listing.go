package report

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/tempozone/tempozone/internal/ir"
)

const (
	maxLines      = 12  // of a piece
	maxLineLength = 240 // in characters
	maxMentions   = 200 // the variables of a piece that are looked for in its text
	maxAppended   = 8   // the values after a line, of variables that it does not name
)

// line is a line of a program's text.
type line struct {
	Number int    `json:"number"`
	Spans  []span `json:"spans,omitempty"`
}

// span is a part of a line. With a Probe it is a variable, shown with its value.
type span struct {
	Text  string `json:"text"`
	Probe int    `json:"probe,omitempty"`
	Aside bool   `json:"aside,omitempty"` // a comment, or what the file does not have
}

// text is a file of a program.
type text struct {
	lines  []string     // none if the file is not for people to read
	starts map[int]bool // the lines on which statements stand
	// postfix is set for instruction lists, where a statement stands on the line of
	// its last instruction.
	postfix bool
}

func (p *program) text(file string) *text {
	if p.texts[file] == nil {
		source, extension := p.Sources[file], strings.ToLower(filepath.Ext(file))
		t := &text{starts: map[int]bool{}, postfix: slices.Contains([]string{".awl", ".stl", ".il"}, extension)}
		if source != "" && !strings.HasPrefix(strings.TrimSpace(source), "<") {
			t.lines = strings.Split(source, "\n")
		}
		p.texts[file] = t
	}
	return p.texts[file]
}

// extent returns the first and the last line of the statements that stand on a line.
func (t *text) extent(number int) (first, last int) {
	first, last = number, number
	for t.postfix && first > 1 && !t.starts[first-1] && last-first+1 < maxLines && !isBoundary(t.lines[first-2]) {
		first--
	}
	for !t.postfix && last < len(t.lines) && !t.starts[last+1] && last-first+1 < maxLines && !isBoundary(t.lines[last]) {
		last++
	}
	return first, last
}

// isBoundary reports whether a line begins or ends the code of a block.
func isBoundary(line string) bool {
	line = strings.ToUpper(strings.TrimSpace(line))
	return slices.ContainsFunc([]string{"BEGIN", "END_VAR", "END_PROGRAM", "END_FUNCTION", "END_METHOD", "END_ACTION", "END_ORGANIZATION"},
		func(word string) bool { return strings.HasPrefix(line, word) })
}

// mention is a variable that a statement reads or writes.
type mention struct {
	stmt    *ir.Stmt
	v       *ir.Var
	written bool
	shown   bool
}

func mentionsOf(stmts []*ir.Stmt) (all []mention) {
	for _, s := range stmts {
		add := func(m mention) {
			if len(all) < maxMentions && !slices.Contains(all, m) {
				all = append(all, m)
			}
		}
		s.Reads(func(v *ir.Var) { add(mention{stmt: s, v: v}) })
		s.Writes(func(v *ir.Var) { add(mention{stmt: s, v: v, written: true}) })
	}
	return all
}

// lister puts values into the text of a piece.
type lister struct {
	*piece
	at        *place
	mentions  []mention
	postfix   bool
	inComment bool
}

// list gives the piece the text of a place or, where the file has none to show,
// its statements spelt out.
func (p *program) list(piece *piece, at *place) {
	t, l := p.text(at.file), &lister{piece: piece, at: at}
	if at.line > len(t.lines) {
		spell := &speller{name: piece.name}
		for _, s := range at.stmts[:min(len(at.stmts), maxLines)] {
			l.mentions = mentionsOf([]*ir.Stmt{s})
			l.addLine(at.line, p.indent(s)+spell.statement(s))
			l.appendRest()
		}
		if len(at.stmts) > maxLines {
			l.addLine(at.line, "(* more statements are left out *)")
		}
		return
	}
	l.mentions, l.postfix = mentionsOf(at.stmts), t.postfix
	first, last := t.extent(at.line)
	for n := first; n <= last; n++ {
		l.addLine(n, clip(t.lines[n-1], maxLineLength))
	}
	l.appendRest()
}

// indent returns what goes before a statement that is spelt out, to show the
// branches that it is in.
func (p *program) indent(s *ir.Stmt) (text string) {
	parent := p.sites[s].parent
	if parent != nil && len(parent.Else) > 0 && parent.Else[0] == s {
		text = "ELSE "
	}
	for ; parent != nil && parent.Kind != ir.Group && len(text) < maxLineLength/4; parent = p.sites[parent].parent {
		text = "  " + text
	}
	return text
}

func (l *lister) addLine(number int, text string) {
	var spans []span
	for rest, column := text, 1; rest != ""; {
		s := l.next(rest, number, column)
		if n := len(spans); n > 0 && s.Probe == 0 && spans[n-1].Probe == 0 && spans[n-1].Aside == s.Aside {
			spans[n-1].Text += s.Text
		} else {
			spans = append(spans, s)
		}
		rest, column = rest[len(s.Text):], column+len([]rune(s.Text))
	}
	l.Lines = append(l.Lines, line{number, spans})
}

// next returns the span at the start of the rest of a line.
func (l *lister) next(rest string, number, column int) span {
	if strings.HasPrefix(rest, "//") && !l.inComment {
		return span{Text: rest, Aside: true}
	}
	if l.inComment || strings.HasPrefix(rest, "(*") {
		_, after, closed := strings.Cut(rest, "*)")
		l.inComment = !closed
		return span{Text: rest[:len(rest)-len(after)], Aside: true}
	}
	length := wordLength(rest)
	if length == 0 {
		return span{Text: string([]rune(rest)[:1])}
	}
	// An address may have blanks before its number, as "MW 20" has.
	after := strings.TrimLeft(rest[length:], " \t")
	ends := []int{length}
	if after != "" && unicode.IsDigit(rune(after[0])) {
		ends = []int{len(rest) - len(after) + wordLength(after), length}
	}
	for _, end := range ends {
		word, written := strings.Join(strings.Fields(rest[:end]), ""), strings.HasPrefix(strings.TrimSpace(rest[end:]), ":=")
		if m := l.find(word, written || l.postfix && number == l.at.line, number, column); m != nil {
			m.shown = true
			return span{Text: rest[:end], Probe: l.probe(m.stmt, ir.Read(m.v), m.written)}
		}
	}
	return span{Text: rest[:length]}
}

func wordLength(text string) int {
	return strings.IndexFunc(text+" ", func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.%#$", r)
	})
}

// find returns what a word at a position stands for, or nil. Of several
// statements on a line, it is in the last that begins before it.
func (l *lister) find(word string, written bool, number, column int) (best *mention) {
	bestRank := -1
	for i := range l.mentions {
		m := &l.mentions[i]
		if !l.names(word, m) || written && !m.written {
			continue
		}
		rank := 0
		if begun := number > m.stmt.Pos.Line || column >= m.stmt.Pos.Column; begun {
			rank = 1 + m.stmt.Pos.Column
		}
		if m.written == written {
			rank += 1 << 20
		}
		if rank >= bestRank {
			best, bestRank = m, rank
		}
	}
	return best
}

// names reports whether a word is a name of the variable: its own, the one that it
// has in its block or as an argument, or its address.
func (l *lister) names(word string, m *mention) bool {
	word, name := strings.ToUpper(strings.TrimPrefix(word, "#")), strings.ToUpper(l.name(m.v.Name))
	return word != "" && !unicode.IsDigit(rune(word[0])) && (word == name || word == strings.ToUpper(m.v.Address) ||
		(m.v.Member || l.at.scope != "") && strings.HasSuffix(name, "."+word))
}

// outcome returns the probe of a variable where the piece last mentions it.
func (l *lister) outcome(m mention) int {
	for _, later := range l.mentions {
		if later.v == m.v {
			m = later
		}
	}
	return l.probe(m.stmt, ir.Read(m.v), m.written)
}

// appendRest shows, after the last line that has a value, the variables that the text
// was not seen to name.
func (l *lister) appendRest() {
	last, shown, count := len(l.Lines)-1, map[*ir.Var]bool{}, 0
	for last > 0 && l.Lines[last].Number > l.at.line && !slices.ContainsFunc(l.Lines[last].Spans, func(s span) bool { return s.Probe > 0 }) {
		last--
	}
	for _, m := range l.mentions {
		shown[m.v] = shown[m.v] || m.shown
	}
	for _, m := range l.mentions {
		if !shown[m.v] && !m.v.Hidden && count < maxAppended {
			s := span{Text: l.name(m.v.Name), Probe: l.outcome(m), Aside: true}
			l.Lines[last].Spans, shown[m.v], count = append(l.Lines[last].Spans, s), true, count+1
		}
	}
}
