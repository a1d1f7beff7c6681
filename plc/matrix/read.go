package matrix

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

// ReadFile reads a matrix from a CSV file or an Excel workbook.
func ReadFile(path string) (*Matrix, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data)
}

// Read reads a matrix from the bytes of a file. name is used in positions. The
// columns are AI, DI, VOTING, TAG and NOTES, of which only DI is needed, and one
// for each effect. The cells are checked by Attach.
func Read(name string, data []byte) (*Matrix, error) {
	var t *table.Table
	var err error
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		t, err = readWorkbook(name, data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = source.Errorf(source.Pos{File: name}, "this workbook is an old .xls or has a password: save it as .xlsx without one, or as CSV")
	default:
		t, err = table.Read(name, data, isFixedColumn)
	}
	if err != nil {
		return nil, err
	}
	return fromTable(t)
}

func isFixedColumn(name string) bool {
	return slices.Contains([]string{columnAI, columnDI, columnVoting, columnTag, columnNotes}, strings.ToUpper(name))
}

// fixedColumn returns the column of t with one of the fixed names.
func fixedColumn(t *table.Table, name string) (table.Column, bool) {
	i := slices.IndexFunc(t.Columns, func(c table.Column) bool { return strings.EqualFold(c.Name, name) })
	if i < 0 {
		return table.Column{}, false
	}
	return t.Columns[i], true
}

func fromTable(t *table.Table) (*Matrix, error) {
	if _, ok := fixedColumn(t, columnDI); !ok {
		return nil, source.Errorf(source.Pos{File: t.File}, "no row is a header of the form AI, DI, VOTING, TAG, the effects, NOTES")
	}
	m := &Matrix{layout: &table.Table{File: t.File, Semicolons: t.Semicolons}, columns: map[string]table.Column{}}
	names := make([]string, t.Columns[len(t.Columns)-1].Index+1)
	for _, c := range t.Columns {
		name := strings.ToUpper(c.Name)
		if !isFixedColumn(name) {
			name, m.Effects = c.Name, append(m.Effects, c.Name)
		}
		if _, twice := m.columns[name]; twice {
			return nil, source.Errorf(t.Pos(c.Line, c), "there are two columns %s", c.Name)
		}
		m.columns[name], names[c.Index] = c, name
	}
	for _, r := range t.Rows {
		m.Rows = append(m.Rows, newRow(r, names))
	}
	return m, nil
}

func newRow(r table.Row, names []string) Row {
	row := Row{line: r.Line, Marks: map[string]string{}}
	fixed := map[string]*string{columnAI: &row.AI, columnDI: &row.DI, columnVoting: &row.Voting, columnTag: &row.Tag, columnNotes: &row.Notes}
	for i, text := range r.Cells {
		switch {
		case text == "":
		case fixed[names[i]] != nil:
			*fixed[names[i]] = text
		default:
			row.Marks[names[i]] = text
		}
	}
	return row
}
