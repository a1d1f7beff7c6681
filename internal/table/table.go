// Package table reads tables as people and spreadsheets save them: with commas,
// semicolons or tabs, a title above the header, a header of merged cells, empty
// rows and columns, and decimal commas.
package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// Limits on a table.
const (
	// MaxTitleRows is how many rows with text may stand above the header.
	MaxTitleRows = 50
	MaxCells     = 1 << 25
)

// Table is a header and the rows below it. Rows and columns with no text are left out.
type Table struct {
	File    string
	Columns []Column
	Rows    []Row
	// Semicolons says that the file was saved where the comma is the decimal mark.
	Semicolons bool
}

// Column is a column that has a name.
type Column struct {
	Name  string
	Index int // among the cells of a row
	Line  int // of the name
}

// Row is a row of a file or a sheet. It may have fewer cells than there are columns.
type Row struct {
	Line  int // from 1
	Cells []string
}

// Text returns the text of a row in a column.
func (r Row) Text(c Column) string { return r.at(c.Index) }

func (r Row) at(i int) string {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return ""
}

// Pos returns the position of the cell on a line, named as a spreadsheet does.
func (t *Table) Pos(line int, c Column) source.Pos {
	return source.Pos{File: t.File, Line: line, Column: c.Index + 1, Within: "cell " + CellName(line, c.Index)}
}

// CellName returns a name such as "C7" for the cell with an index on a line.
func CellName(line, index int) string {
	name := strconv.Itoa(line)
	for ; index >= 0; index = index/26 - 1 {
		name = string(rune('A'+index%26)) + name
	}
	return name
}

// New finds the header among rows, whose cells it trims. The header is the first
// row with the most names that known accepts.
func New(file string, rows []Row, known func(name string) bool) (*Table, error) {
	rows = slices.DeleteFunc(rows, func(r Row) bool { return !trim(r) })
	if len(rows) == 0 {
		return nil, source.Errorf(source.Pos{File: file}, "the table is empty")
	}
	at, _ := findHeader(rows, known)
	layers, body := []Row{rows[at]}, rows[at+1:]
	if len(body) > 0 && continues(rows[at], body[0], known) {
		layers, body = []Row{body[0], rows[at]}, body[1:]
	}
	t := &Table{File: file, Rows: body}
	firstUse := usedColumns(body)
	for i := range max(len(firstUse), len(layers[0].Cells), len(rows[at].Cells)) {
		used := i < len(firstUse) && firstUse[i] > 0
		c := nameColumn(i, layers)
		if c.Name == "" && used && at > 0 { // a cell that is merged down into the header
			c = nameColumn(i, rows[at-1:at])
		}
		switch {
		case c.Name != "":
			t.Columns = append(t.Columns, c)
		case used:
			return nil, source.Errorf(t.Pos(firstUse[i], c), "this column has no name in the header on line %d; if a cell holds a comma, it needs quotes", rows[at].Line)
		}
	}
	return t, nil
}

// trim removes the spaces around each cell, and reports whether any has text.
func trim(r Row) (text bool) {
	for i, cell := range r.Cells {
		if cell != "" {
			r.Cells[i] = strings.Trim(strings.TrimSpace(cell), "\u200B\uFEFF")
			text = text || r.Cells[i] != ""
		}
	}
	return text
}

// score says how much a row looks like the header.
type score struct{ known, names int }

// findHeader takes the fullest row if no name is known, so that the caller can
// say which names are wrong.
func findHeader(rows []Row, known func(string) bool) (at int, best score) {
	for i, r := range rows[:min(len(rows), MaxTitleRows+1)] {
		var s score
		for _, cell := range r.Cells {
			if cell != "" {
				s.names++
				if known(cell) {
					s.known++
				}
			}
		}
		if s.known > best.known || best.known == 0 && s.names > best.names {
			at, best = i, s
		}
	}
	return at, best
}

// continues reports whether next is the lower half of the header: the known
// names are merged down into it, and it names the other columns.
func continues(header, next Row, known func(string) bool) bool {
	merged := false
	for i, name := range header.Cells {
		if name != "" && known(name) {
			if merged = true; next.at(i) != "" {
				return false
			}
		}
	}
	return merged && !slices.ContainsFunc(next.Cells, func(cell string) bool { return cell != "" && strings.ContainsAny(cell[:1], "+-0123456789") })
}

func nameColumn(i int, layers []Row) Column {
	for _, r := range layers {
		if name := r.at(i); name != "" {
			return Column{Name: name, Index: i, Line: r.Line}
		}
	}
	return Column{Index: i}
}

// usedColumns returns, for each column, the first line with text in it, or 0.
func usedColumns(rows []Row) []int {
	var first []int
	for _, r := range rows {
		for len(first) < len(r.Cells) {
			first = append(first, 0)
		}
		for i, cell := range r.Cells {
			if cell != "" && first[i] == 0 {
				first[i] = r.Line
			}
		}
	}
	return first
}

var (
	withComma = regexp.MustCompile(`\d,\d`)
	thousands = regexp.MustCompile(`(^|[^\d])[1-9]\d{0,2},\d{3}($|[^\d])`)
	twoMarks  = regexp.MustCompile(`\d[.,]\d+[.,]\d`)
)

// Decimal returns the text of a cell with a point for each decimal comma. It
// refuses, at pos, a comma that may mark thousands.
func (t *Table) Decimal(text string, pos source.Pos) (string, error) {
	if !strings.Contains(text, ",") {
		return text, nil
	}
	if twoMarks.MatchString(text) || !t.Semicolons && thousands.MatchString(text) {
		return "", source.Errorf(pos, "%q is ambiguous: write it with no mark for thousands, and with a decimal point", text)
	}
	return withComma.ReplaceAllStringFunc(text, func(s string) string { return s[:1] + "." + s[2:] }), nil
}
