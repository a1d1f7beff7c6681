package plcopen

import (
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/source"
)

type element = source.Element

// children returns the children of e, which may be nil.
func children(e *element) []*element {
	if e == nil {
		return nil
	}
	return e.Children
}

// extensions returns the elements of the given name in the addData of e.
func extensions(e *element, name string) []*element {
	var found []*element
	for _, data := range e.Child("addData").All("data") {
		found = append(found, data.All(name)...)
	}
	return found
}

// extension returns the first of the extensions, or nil.
func extension(e *element, name string) *element {
	if found := extensions(e, name); len(found) > 0 {
		return found[0]
	}
	return nil
}

func hasCodesysData(e *element) bool {
	return slices.ContainsFunc(e.Child("addData").All("data"), func(data *element) bool {
		return strings.HasSuffix(path.Dir(data.Attr("name")), "3s-software.com/plcopenxml")
	})
}

// attr returns an attribute without the spaces around it.
func attr(e *element, name string) string { return strings.TrimSpace(e.Attr(name)) }

// required returns an attribute that must not be empty.
func required(e *element, name string) string {
	value := attr(e, name)
	if value == "" {
		panic(source.Errorf(e.Pos, "<%s> has no %s", e.Name, name))
	}
	return value
}

// flag returns a boolean attribute, which is false by default.
func flag(e *element, name string) bool {
	return choice(e, name, "true", "1", "false", "0") < 2
}

// choice returns the index of an attribute among values. By default it is the last.
func choice(e *element, name string, values ...string) int {
	value := strings.ToLower(attr(e, name))
	if value == "" {
		return len(values) - 1
	}
	i := slices.Index(values, value)
	if i < 0 {
		panic(source.Errorf(e.Pos, "%s is %q, but must be one of %s", name, attr(e, name), strings.Join(values, ", ")))
	}
	return i
}

// number returns a numeric attribute, which is 0 by default.
func number(e *element, name string) float64 {
	text := attr(e, name)
	if text == "" {
		return 0
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		panic(source.Errorf(e.Pos, "%s is %q, which is not a number", name, text))
	}
	return n
}

// text returns the text of an element that may hold XHTML, and where it starts.
func text(e *element) (string, source.Pos) {
	if e == nil {
		return "", source.Pos{}
	}
	for strings.TrimSpace(e.Text) == "" {
		parts := slices.DeleteFunc(slices.Clone(e.Children), isAnnotation)
		if len(parts) != 1 {
			break
		}
		e = parts[0]
	}
	var b strings.Builder
	flatten(&b, e)
	return b.String(), e.TextPos
}

func isAnnotation(e *element) bool {
	return slices.Contains([]string{"addData", "documentation", "head"}, e.Name)
}

// flatten writes the text of e and of what is inside it, with the line ends that
// the markup stands for.
func flatten(b *strings.Builder, e *element) {
	at := 0
	for _, c := range e.Children {
		b.WriteString(e.Text[at:c.Offset])
		if at = c.Offset; isAnnotation(c) {
			continue
		}
		flatten(b, c)
		endsLine := c.Name == "br" || c.Name == "p" || c.Name == "div"
		if endsLine && !strings.HasPrefix(e.Text[at:], "\n") {
			b.WriteByte('\n')
		}
	}
	b.WriteString(e.Text[at:])
}

// trimmed returns the text of e without the spaces around it.
func trimmed(e *element) string {
	s, _ := text(e)
	return strings.TrimSpace(s)
}

// within returns pos as a place in the named part of the project.
func within(pos source.Pos, part string) source.Pos {
	pos.Within = part
	return pos
}

// must unwinds with err, if there is one.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// parseExpr parses an expression, or returns nil if the text is blank.
func parseExpr(text string, pos source.Pos) syntax.Expr {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	return must(syntax.ParseExpr(text, pos))
}
