package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// ReadFile reads a file of separated values. known is as for New.
func ReadFile(path string, known func(name string) bool) (*Table, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data, known)
}

// declaration is the first line by which Excel is told the separator.
var declaration = regexp.MustCompile(`^"?(?i:sep)=([,;\t|])"?[,;\t ]*\n`)

// Read reads the bytes of a file of separated values. known is as for New.
func Read(name string, data []byte, known func(name string) bool) (*Table, error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	separator := ','
	if m := declaration.FindStringSubmatch(text); m != nil {
		separator, text = rune(m[1][0]), text[len(m[0])-1:]
	} else if strings.Trim(text, ", \n") != "" {
		separator = guessSeparator(text, known)
	}
	if strings.Count(text, string(separator))+8*strings.Count(text, "\n") > MaxCells {
		return nil, source.Errorf(source.Pos{File: name}, "the table has more than the limit of %d cells, with each row counted as 8 more", MaxCells)
	}
	rows, err := split(name, text, separator, len(text))
	if err != nil {
		return nil, err
	}
	t, err := New(name, rows, known)
	if err != nil {
		return nil, err
	}
	t.Semicolons = separator == ';' && len(t.Columns) > 1
	return t, nil
}

// guessSeparator returns the separator that gives the best header. With one
// column that is not the comma, which can then be a decimal mark.
func guessSeparator(text string, known func(string) bool) rune {
	const sample = 1 << 20
	separator, best := ';', score{}
	for _, try := range ";\t," {
		rows, _ := split("", text[:min(len(text), sample)], try, MaxTitleRows+1) // a fault is reported later
		if _, s := findHeader(rows, known); s.known > best.known || s.known == best.known && s.names > best.names {
			separator, best = try, s
		}
	}
	return separator
}

// split returns up to most rows that have text.
func split(name, text string, separator rune, most int) ([]Row, error) {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var rows []Row
	for start := int64(0); len(rows) < most; start = r.InputOffset() {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return rows, source.Errorf(source.Pos{File: name}, "%v", err)
		}
		line, _ := r.FieldPos(0)
		// A stray quote is let pass, unless it swallows the lines after it.
		if raw := strings.Trim(text[start:r.InputOffset()], "\n"); strings.Contains(raw, "\n") && strings.Count(raw, `"`)%2 == 1 {
			return rows, source.Errorf(source.Pos{File: name, Line: line}, "a quote in this row is not closed")
		}
		if row := (Row{line, cells}); trim(row) {
			rows = append(rows, row)
		}
	}
	return rows, nil
}
