// Package uppaal reads and writes the models and queries of UPPAAL.
//
// It reads XML and XTA files, in the syntax of versions 4 and 5 or that of
// version 3, and query files. A model that uses what cannot be decided exactly,
// such as a stopwatch, is read without an error, and each query on it is then
// unsupported.
package uppaal

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
)

// ReadFile reads the model in an XML or XTA file.
func ReadFile(path string) (*network.Network, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data)
}

// Read reads a model, as XML if it begins with a tag and as XTA otherwise. The
// name is that of its file, for messages.
func Read(name string, data []byte) (*network.Network, error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	parse := func(p *syntax.Parser) []syntax.Decl {
		return p.Declarations(syntax.Text{Source: text, Pos: source.Pos{File: name}})
	}
	var queries []ta.QueryText
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		doc, err := parseDocument(name, text)
		if err != nil {
			return nil, err
		}
		parse, queries = doc.declarations, doc.queries()
	}
	n, err := inEitherSyntax(name, parse)
	if err != nil {
		return nil, err
	}
	n.Queries = queries
	return ta.Wrap[network.Network](n), nil
}

// inEitherSyntax tries the current syntax and then the old one, since no file
// says which it has. If both fail, the error is from the one that got further.
func inEitherSyntax(name string, parse func(*syntax.Parser) []syntax.Decl) (*ta.Network, error) {
	title := strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	file, err := syntax.Parse(name, false, parse)
	if err == nil {
		var n *ta.Network
		if n, err = lang.Elaborate(title, file); err == nil {
			n.Source = file
			return n, nil
		}
	}
	old, oldErr := syntax.Parse(name, true, parse)
	if oldErr != nil {
		if file == nil && line(oldErr) > line(err) {
			return nil, oldErr
		}
		return nil, err
	}
	n, oldErr := lang.Elaborate(title, old)
	switch {
	case oldErr != nil && file == nil:
		return nil, oldErr
	case oldErr != nil:
		return nil, err
	case file != nil:
		n.Warnings = append(n.Warnings, source.Errorf(source.Pos{File: name},
			"read in the syntax of UPPAAL 3, where parameters are references, because the current syntax gives: %v", err))
	}
	n.Source = old
	return n, nil
}

func line(err error) int {
	if e, ok := errors.AsType[*source.Error](err); ok {
		return e.Pos.Line
	}
	return 0
}

// ReadQueriesFile reads the queries in a .q file.
func ReadQueriesFile(path string) ([]network.Query, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ReadQueries(path, data)
}

// ReadQueries reads a query file: one query on each line, with comments. It does
// not parse the queries, which needs their model.
func ReadQueries(name string, data []byte) ([]network.Query, error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	lines, err := syntax.SplitQueries(syntax.Text{Source: text, Pos: source.Pos{File: name, Line: 1, Column: 1}})
	if err != nil {
		return nil, err
	}
	var queries []network.Query
	for _, l := range lines {
		queries = append(queries, network.Query(l))
	}
	return queries, nil
}
