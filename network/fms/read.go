package fms

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/tempozone/tempozone/internal/source"
)

// Limits on a file. The YAML parser is slow on what is far larger or deeper.
const (
	maxFileSize = 256 << 10
	maxNesting  = 32
)

// ReadFile reads a cell from a YAML file; docs/cells.md has the format.
func ReadFile(path string) (Cell, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return Cell{}, err
	}
	return Read(path, data)
}

// Read reads a cell from the bytes of a YAML file, whose name goes into positions.
// Cell.Build finds the mistakes that are not of form.
func Read(name string, data []byte) (c Cell, err error) {
	defer source.Catch(&err)
	text, err := source.Decode(name, data)
	if err != nil {
		return Cell{}, err
	}
	r := reader{name}
	return r.cell(r.parse(text)), nil
}

type reader struct{ file string }

func (r reader) at(t *token.Token) source.Pos {
	if t == nil || t.Position == nil {
		return source.Pos{File: r.file}
	}
	return source.Pos{File: r.file, Line: t.Position.Line, Column: t.Position.Column}
}

func (r reader) fail(t *token.Token, format string, args ...any) {
	panic(source.Errorf(r.at(t), format, args...))
}

func (r reader) parse(text string) ast.Node {
	if len(text) > maxFileSize {
		r.fail(nil, "the file is larger than the limit of %d KiB for a cell", maxFileSize>>10)
	}
	tokens, depth, dashes := lexer.Tokenize(text), 0, 0
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			depth++
		case token.SequenceEndType, token.MappingEndType:
			depth = max(0, depth-1)
		case token.AnchorType, token.AliasType, token.TagType, token.MappingKeyType:
			r.fail(t, "a cell is written without YAML's anchors, aliases, tags and complex keys")
		}
		if dashes++; t.Type != token.SequenceEntryType {
			dashes = 0
		}
		if depth+dashes > maxNesting {
			r.fail(t, "lists and tables nest deeper than the limit of %d", maxNesting)
		}
	}
	file, err := parser.Parse(tokens, 0)
	if e, ok := errors.AsType[yaml.Error](err); ok {
		r.fail(e.GetToken(), "bad YAML: %s", e.GetMessage())
	} else if err != nil {
		r.fail(nil, "bad YAML: %v", err)
	}
	if len(file.Docs) != 1 || file.Docs[0].Body == nil {
		r.fail(nil, "the file must describe one cell")
	}
	return file.Docs[0].Body
}

// each calls visit on the entries of a table.
func (r reader) each(n ast.Node, what string, visit func(key string, at *token.Token, value ast.Node)) {
	table, ok := n.(ast.MapNode)
	if !ok {
		r.fail(n.GetToken(), "%s must be a table of names and values", what)
	}
	for entries := table.MapRange(); entries.Next(); {
		visit(r.text(entries.Key()), entries.Key().GetToken(), entries.Value())
	}
}

// fields reads a table whose keys are those of read.
func (r reader) fields(n ast.Node, what string, read map[string]func(ast.Node)) {
	r.each(n, what, func(key string, at *token.Token, value ast.Node) {
		field, known := read[strings.ToLower(key)]
		if !known {
			keys := slices.Sorted(maps.Keys(read))
			r.fail(at, "%s has no %q, only %s%s", what, key, strings.Join(keys, ", "), source.Suggest(key, keys))
		}
		field(value)
	})
}

func (r reader) text(n ast.Node) string {
	if _, ok := n.(ast.ScalarNode); !ok || n.Type() == ast.NullType || n.Type() == ast.LiteralType {
		r.fail(n.GetToken(), "a name or a number is needed here")
	}
	return n.GetToken().Value
}

func (r reader) number(n ast.Node) int {
	value, err := strconv.ParseInt(r.text(n), 10, 32)
	if err != nil {
		r.fail(n.GetToken(), "%q is not a whole number; for parts of a time unit, choose a smaller unit", r.text(n))
	}
	return int(value)
}

func (r reader) duration(n ast.Node) duration {
	pair, ok := n.(*ast.SequenceNode)
	if !ok {
		return duration{r.number(n), r.number(n)}
	}
	if len(pair.Values) != 2 {
		r.fail(n.GetToken(), "a time is one number, or [shortest, longest]")
	}
	return duration{r.number(pair.Values[0]), r.number(pair.Values[1])}
}

func (r reader) cell(root ast.Node) Cell {
	c := Cell{pos: source.Pos{File: r.file}}
	stations := func(k kind) func(ast.Node) {
		return func(n ast.Node) {
			r.each(n, "a kind of station", func(name string, at *token.Token, value ast.Node) {
				s := Station{name: name, kind: k, capacity: 1, pos: r.at(at)}
				if k == buffer {
					s.capacity = r.number(value)
				} else {
					s.time = r.duration(value)
				}
				c.Stations = append(c.Stations, s)
			})
		}
	}
	r.fields(root, "a cell", map[string]func(ast.Node){
		"name":       func(n ast.Node) { c.Name = r.text(n) },
		"in_process": func(n ast.Node) { c.InProcess, c.pos = r.number(n), r.at(n.GetToken()) },
		"transports": stations(transport), "handlers": stations(handler), "machines": stations(machine), "buffers": stations(buffer),
		"products": func(n ast.Node) {
			r.each(n, "products", func(name string, at *token.Token, value ast.Node) {
				c.Products = append(c.Products, r.product(Product{Name: name, pos: r.at(at)}, value))
			})
		},
	})
	if c.pos.Line == 0 {
		r.fail(nil, "in_process, the most pieces in the cell at one time, is missing")
	}
	return c
}

func (r reader) product(p Product, n ast.Node) Product {
	r.fields(n, "a product", map[string]func(ast.Node){
		"quantity": func(n ast.Node) { p.Quantity = r.number(n) },
		"route": func(n ast.Node) {
			steps, ok := n.(*ast.SequenceNode)
			if !ok {
				r.fail(n.GetToken(), "a route is a list of stations")
			}
			for _, step := range steps.Values {
				p.Route = append(p.Route, r.step(step))
			}
		},
	})
	return p
}

func (r reader) step(n ast.Node) (s Step) {
	add := func(names string, at *token.Token, time *duration) {
		for name := range strings.SplitSeq(names, "|") {
			s.options = append(s.options, option{strings.TrimSpace(name), time, r.at(at)})
		}
	}
	if _, timed := n.(ast.MapNode); timed {
		r.each(n, "a step", func(names string, at *token.Token, value ast.Node) { add(names, at, new(r.duration(value))) })
	} else {
		add(r.text(n), n.GetToken(), nil)
	}
	return s
}
