package plc

import (
	"strings"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Query is a property of one program.
type Query ir.QueryHandle

// ParseQuery reads a query about p: "E<> e", "A[] e", "E[] e", "A<> e", "e --> f",
// "e --> f within 500ms", "sup{e}: n" or "inf{e}: n". Its atoms are expressions of
// Structured Text, with "imply", and are read at the end of each scan.
func ParseQuery(p *Program, text string) (Query, error) {
	return parseQuery(p, text, source.Pos{Line: 1, Column: 1})
}

func parseQuery(p *Program, text string, at source.Pos) (Query, error) {
	if err := p.Err(); err != nil {
		return Query{}, err
	}
	q, err := iec.ParseQuery(ir.Of(p), text, at)
	if err != nil {
		return Query{}, err
	}
	return ir.WrapQuery[Query](q), nil
}

// ReadQueries reads a file with one query about p on each line. A backslash at
// the end of a line continues it. Comments are as in Structured Text or in C.
func ReadQueries(p *Program, path string) ([]Query, error) {
	text, err := source.ReadText(path)
	if err != nil {
		return nil, err
	}
	var queries []Query
	for at := (source.Pos{File: path, Line: 1, Column: 1}); text != ""; {
		line, length, closed := nextQuery(text)
		if !closed {
			return nil, source.Errorf(at, "a comment is not closed")
		}
		if strings.TrimSpace(line) != "" {
			q, err := parseQuery(p, line, at)
			if err != nil {
				return nil, err
			}
			ir.QueryOf(q).Text = strings.Join(strings.Fields(line), " ")
			ir.QueryOf(q).Name = ir.QueryOf(q).Text
			queries = append(queries, q)
		}
		at.Line += strings.Count(text[:length], "\n")
		text = text[length:]
	}
	return queries, nil
}

// nextQuery returns the first query of text, with blanks for its comments, and
// how much of text it takes.
func nextQuery(text string) (query string, length int, closed bool) {
	var b strings.Builder
	blank := func(r rune) rune {
		if r == '\n' {
			return r
		}
		return ' '
	}
	for i := 0; i < len(text); {
		rest, skip := text[i:], 0
		switch {
		case rest[0] == '\n':
			return b.String(), i + 1, true
		case strings.HasPrefix(rest, "//"):
			skip = strings.IndexByte(rest, '\n')
			if skip < 0 {
				skip = len(rest)
			}
		case strings.HasPrefix(rest, "/*"), strings.HasPrefix(rest, "(*"):
			end := strings.Index(rest[2:], map[byte]string{'/': "*/", '(': "*)"}[rest[0]])
			if end < 0 {
				return "", 0, false
			}
			skip = end + 4
		case rest[0] == '\\' && strings.HasPrefix(strings.TrimLeft(rest[1:], " \t"), "\n"):
			skip = strings.IndexByte(rest, '\n') + 1
		default:
			b.WriteByte(rest[0])
			i++
		}
		b.WriteString(strings.Map(blank, rest[:skip]))
		i += skip
	}
	return b.String(), len(text), true
}

// Name returns the name that the query's result has.
func (q Query) Name() string { return ir.QueryOf(q).Name }

// String returns the text of the query.
func (q Query) String() string { return ir.QueryOf(q).Text }
