package il_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/il"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

const declarations = `PROGRAM Main
VAR yes : BOOL := TRUE; no : BOOL := FALSE; p, q : BOOL; two : INT := 2; m, n : INT; big : DINT; latch : RS; c : CTU; END_VAR
END_PROGRAM`

func lower(text string) (*ir.Program, error) {
	project, err := syntax.ParseFile(declarations, source.Pos{})
	if err != nil {
		return nil, err
	}
	main := project.POUs[0]
	main.Body = []syntax.Stmt{&syntax.Instructions{Pos: source.Pos{File: "a.il", Line: 1, Column: 1}, Text: text}}
	if err := il.Translate(main); err != nil {
		return nil, err
	}
	return iec.Lower(project, iec.Options{})
}

// Each list, and what is true after one scan of it.
var lists = map[string]string{
	"LD yes\nANDN no\nST p\nSTN q":                            "p AND NOT q",
	"ldn no (* one\ntwo *)\n&N yes // three\nNOT\nS p\nR yes": "p AND NOT yes",
	"LD two\nADD 3\nMUL two\nST two\nSUB 1\nST n":             "two = 10 AND n = 9",
	"LD 20\nSUB( two\nMUL(\nLD 3\nADD 1\n)\n)\nST n":          "n = 12",
	"LD two\nADD( 5\nST two\n)\nST n":                         "two = 5 AND n = 7",
	"LD two\nGT 1\nJMPC on\nLD 1\nST m\non: LD 2\nST n":       "m = 0 AND n = 2",
	"LD no\nJMPCN b\nLD 1\nJMP e\nb: LD 70000\ne: ST big":     "big = 70000",
	"LD yes\nJMPC e\nLD no\ne: ST p":                          "p",
	"l: LD n\nADD 1\nST n\nLT 5\nJMPC l":                      "n = 5",
	"LD no\nRETC\nLD yes\nST p\nRETC\nST q":                   "p AND NOT q",
	"LD 0\nLIMIT 9, two\nST m\nMAX(IN1 := 4, IN2 := m)\nST n": "m = 2 AND n = 4",
	"CAL c(\nCU := yes,\nPV := 1\n)\nLD c.Q\nST p":            "p",
	"LD no\nCALC c(CU := yes)\nLD yes\nS latch":               "c.CV = 0 AND latch.Q1",
	"LD 3\nPV c\nLD yes\nCU c":                                "c.CV = 1 AND NOT c.Q",
}

func TestInstructions(t *testing.T) {
	for text, want := range lists {
		t.Run(text, func(t *testing.T) {
			p, err := lower(text)
			require.NoError(t, err)
			check, err := iec.ParseExpr(p, want, source.Pos{})
			require.NoError(t, err)
			m := sim.New(p)
			require.NoError(t, m.Scan(0))
			assert.Equal(t, ir.Truth(true), m.Eval(check), want)
		})
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"ST p":                  "a.il:1:1: ST needs a current result",
		"LD yes\n  JMP nowhere": "a.il:2:7: there is no label nowhere",
		"JMP 1":                 "JMP needs a label",
		"a: a:":                 "defined twice",
		"LD":                    "takes one operand, not 0",
		"LD yes\nNOT p":         "takes no operand",
		"LD yes\nAND( no":       `has no ")"`,
		"LD yes\n)":             `has no "("`,
		"LD yes\nAND( no\nl: )": "inside brackets",
		"LD yes (* open":        "no closing *)",
		"+ 1":                   "expected an IL operator",
	} {
		_, err := lower(text)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzTranslate(f *testing.F) {
	for text := range lists {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := lower(text)
		require.NotEqual(t, p == nil, err == nil)
	})
}
