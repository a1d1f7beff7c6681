package plant

import (
	"errors"
	"regexp"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/network"
)

// ReadQueries reads a file with one query about l on each line. A backslash at the end
// of a line continues it. Comments are as in Structured Text or in C.
func (l *Loop) ReadQueries(path string) ([]Query, error) {
	text, err := source.ReadText(path)
	if err != nil {
		return nil, err
	}
	text = regexp.MustCompile(`//.*|(?s:/\*.*?\*/|\(\*.*?\*\))`).ReplaceAllStringFunc(text, func(comment string) string {
		if inner, ok := strings.CutPrefix(comment, "(*"); ok {
			return "/*" + strings.ReplaceAll(inner[:len(inner)-2], "/", " ") + "*/"
		}
		return comment
	})
	lines, err := syntax.SplitQueries(syntax.Text{Source: text, Pos: source.Pos{File: path, Line: 1, Column: 1}})
	if err != nil {
		return nil, err
	}
	queries, faults := make([]Query, len(lines)), make([]error, len(lines))
	for i, line := range lines {
		queries[i], faults[i] = l.ParseQuery(network.Query(line))
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return queries, nil
}
