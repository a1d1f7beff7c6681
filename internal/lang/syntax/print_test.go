package syntax

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// shape returns an expression with each operator in parentheses.
func shape(e *Expr) string {
	if len(e.Args) == 0 {
		return new(Printer).Expr(e)
	}
	text := "(" + e.Text + "/" + string(rune('a'+e.Kind))
	for _, a := range e.Args {
		text += " " + shape(a)
	}
	return text + ")"
}

var printed = map[string]string{
	"((a)) + (b * c)":             "a + b * c",
	"(a + b) * c - (d - e)":       "(a + b) * c - (d - e)",
	"not a == b":                  "!a == b",
	"a imply b imply c":           "(a imply b) imply c",
	"a imply b || c":              "(a imply b) || c",
	"a and b or c":                "a && b || c",
	"- -a + +(+b) - c--":          "-(-a) + +(+b) - c--",
	"a := b += c ? d : e":         "a = b += c ? d : e",
	"(a ? b : c) = 1":             "(a ? b : c) = 1",
	"a && forall (i : T) b || c":  "a && (forall (i : T) b || c)",
	"f(a, (b, c))[1].d' == 1.5e3": "f(a, (b, c))[1].d' == 1.5e3",
}

func TestPrint(t *testing.T) {
	for text, want := range printed {
		e, _, err := ParseExpr(Text{Source: text})
		require.NoError(t, err, text)
		assert.Equal(t, want, new(Printer).Expr(e))
	}
}

// FuzzPrint checks that printing keeps the grouping, and leaves nothing to warn of.
func FuzzPrint(f *testing.F) {
	for text := range printed {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, _, err := ParseExpr(Text{Source: text})
		if err != nil || e.height > MaxNesting/4 {
			return
		}
		again, warnings, err := ParseExpr(Text{Source: new(Printer).Expr(e)})
		require.NoError(t, err)
		assert.Equal(t, shape(e), shape(again))
		assert.Empty(t, warnings)
	})
}
