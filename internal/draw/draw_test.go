package draw

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/source"
)

func TestTextStaysText(t *testing.T) {
	const hostile = `</text><script>"a\n" &amp; b`
	svg, err := SVG(`digraph "g" { node [shape=box]; a [id=first, label=` + Quote(hostile, "two\x00") + `]; a -> b [id=e] }`)
	require.NoError(t, err)
	root, err := source.ParseXML("svg", svg)
	require.NoError(t, err)
	groups := root.All("g")
	require.Len(t, groups, 3)
	require.Equal(t, "e", groups[0].Attr("id"))
	require.Equal(t, "first", groups[1].Attr("id"))
	lines := groups[1].All("text")
	require.Equal(t, []string{hostile, "two "}, []string{lines[0].Text, lines[1].Text})
}

func TestNothingOverlaps(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		dot, n := "digraph { rankdir="+[]string{"LR", "TB"}[seed%2], 1+r.IntN(10)
		for range 1 + r.IntN(20) {
			dot += fmt.Sprintf(" n%d -> n%d [label=%q]", r.IntN(n), r.IntN(n), strings.Repeat("word\n", r.IntN(3)))
		}
		g, err := parse(dot + "}")
		require.NoError(t, err)
		l, err := arrange(g)
		require.NoError(t, err)
		for _, layer := range l.layers {
			end := -0.001
			for _, c := range layer {
				require.Greater(t, c.across-c.half, end, dot)
				require.LessOrEqual(t, c.depth, l.depth[c.layer])
				end = c.across + c.half + c.extra
			}
			require.LessOrEqual(t, end, l.breadth)
		}
		require.Equal(t, len(g.edges), strings.Count(l.svg(), `class="edge"`))
	}
}

func TestATreeHasNoCrossings(t *testing.T) {
	g, err := parse("digraph { a; b; c; d; e; f; g; a -> b; a -> c; c -> d; b -> e; c -> f; b -> g }")
	require.NoError(t, err)
	l, err := arrange(g)
	require.NoError(t, err)
	for _, r := range l.routes {
		for _, s := range l.routes {
			if r.cells[0].layer == s.cells[0].layer && r.cells[0].across < s.cells[0].across {
				require.Less(t, r.cells[2].across, s.cells[2].across)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	_, err := SVG("digraph {" + strings.Repeat("a -> b ", maxCells) + "}")
	require.ErrorIs(t, err, ErrTooLarge)
	_, err = SVG("digraph { subgraph s { a } }")
	require.ErrorContains(t, err, "expected a name")
}

func FuzzSVG(f *testing.F) {
	f.Add("digraph {}")
	f.Add(`digraph g { label="x"; a -> b [label="\"", style=dashed]; b -> a; a -> a }`)
	f.Fuzz(func(t *testing.T, dot string) {
		if svg, err := SVG(dot); err == nil {
			_, err = source.ParseXML("svg", svg)
			require.NoError(t, err)
		}
	})
}
