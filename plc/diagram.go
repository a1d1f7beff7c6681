package plc

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

const (
	diagramWidth = 100
	// A long diagram keeps this many runs from its beginning and from its end.
	diagramHead, diagramTail = 16, 32
)

// String draws the trace as a timing diagram. Each column is a run of scans that
// are alike, headed by the time of its first scan and by the number of its scans.
func (t *Trace) String() string {
	if err := t.check(); err != nil {
		return err.Error() + "\n"
	}
	var b strings.Builder
	if n := len(t.Runs); n > diagramHead+diagramTail+1 {
		t.draw(&b, 0, diagramHead)
		fmt.Fprintf(&b, "(%d changes are left out)\n\n", n-diagramHead-diagramTail)
		t.draw(&b, n-diagramTail, n)
	} else {
		t.draw(&b, 0, n)
	}
	if n := len(t.Runs); n > 0 {
		fmt.Fprintf(&b, "%s, the last at %s", countScans(t.Scans()), ir.FormatDuration(t.Runs[n-1].End()))
		if t.Loop > 0 {
			fmt.Fprintf(&b, "; those from %s on repeat for ever", ir.FormatDuration(t.Runs[n-t.Loop].Start))
		}
		b.WriteByte('\n')
	}
	for _, w := range t.Writes {
		line := fmt.Sprintf("%v: wrote %s = %s", source.Pos{File: w.File, Line: w.Line, Within: w.Within}, w.Variable, w.Value)
		if w.Source != "" {
			line += ":  " + w.Source
		}
		b.WriteString(printable(line) + "\n")
	}
	return b.String()
}

// draw writes the runs from..to, in as many bands as the width calls for.
func (t *Trace) draw(b *strings.Builder, from, to int) {
	labels := []string{"time", "scans"}
	for _, s := range t.Signals {
		if !s.Aside {
			labels = append(labels, printable(s.Name))
		}
	}
	for from < to {
		rows := padded(labels, 2)
		for first := from; from < to; from++ {
			column := t.column(from)
			if from > first && utf8.RuneCountInString(rows[0]+column[0]) > diagramWidth {
				break
			}
			for i := range rows {
				rows[i] += column[i]
			}
		}
		for _, row := range rows {
			b.WriteString(strings.TrimRight(row, " ") + "\n")
		}
		b.WriteByte('\n')
	}
}

// column returns the cells of one run, all of one width.
func (t *Trace) column(i int) []string {
	r := t.Runs[i]
	cells := []string{ir.FormatDuration(r.Start), grouped(r.Scans)}
	waves := map[int]string{}
	for k, s := range t.Signals {
		if s.Aside {
			continue
		}
		text := strings.TrimPrefix(r.Values[k], "T#")
		switch {
		case s.Type == ir.Bool.Name && text == "0":
			waves[len(cells)] = "_"
		case s.Type == ir.Bool.Name:
			waves[len(cells)] = "█"
		case r.Last != nil && r.Last[k] != r.Values[k]:
			text += ".." + strings.TrimPrefix(r.Last[k], "T#")
		}
		cells = append(cells, printable(text))
	}
	cells = padded(cells, 2)
	for row, wave := range waves {
		cells[row] = strings.Repeat(wave, utf8.RuneCountInString(cells[row]))
	}
	return cells
}

// padded returns the texts, filled with blanks to margin more than the longest.
func padded(texts []string, margin int) []string {
	width := 0
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	out := make([]string, len(texts))
	for i, text := range texts {
		out[i] = fmt.Sprintf("%-*s", width+margin, text)
	}
	return out
}

// printable keeps a user's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func countScans(n int64) string {
	if n == 1 {
		return "1 scan"
	}
	return grouped(n) + " scans"
}

// grouped writes 12000 as "12,000".
func grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
