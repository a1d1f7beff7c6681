package dot_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/dot"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network/uppaal"
)

func model(t *testing.T) *ta.Network {
	n, err := uppaal.Read("m.xta", []byte(`chan c[2]; int i; struct { int v[3]; } s[2];
		process P() { clock x; void f() { i++; } state a { x <= 5 }, b; commit b; init a;
			trans a -> b { guard x > 1 && s[1].v[i] == s[i].v[2]; sync c[i]!; assign x = 0, f(); }; }
		process Q() { state a; init a; trans a -> a { select k : int[1,2500]; }; }
		system P, Q;`))
	require.NoError(t, err)
	return ta.Of(n)
}

func TestWriteProcess(t *testing.T) {
	var text strings.Builder
	require.NoError(t, dot.WriteProcess(&text, model(t), 0))
	assert.Contains(t, text.String(), `
	p0l0 [id=p0l0, label="a\nx <= 5", peripheries=2];
	p0l1 [id=p0l1, label="b (committed)"];
	p0l0 -> p0l1 [id=p0e0, label="x > 1 &amp;&amp;\ns[1].v[i] == s[i].v[2]\nc[i]!\nx = 0,\nf()"];
}`)
}

func TestWriteEscapesAndCutsDown(t *testing.T) {
	n := model(t)
	n.Processes[0].Name = `"];\N&lt;`
	n.Events, n.Syncs = []string{"", "e"}, []ta.Sync{{Members: []ta.Member{{Process: 1, Event: 1, Weak: true}}}}
	var text strings.Builder
	require.NoError(t, dot.Write(&text, n))
	for _, want := range []string{`label="\"];\\N&amp;lt;";`, "500 more edges are not drawn", `label="Q@e?"`} {
		assert.Contains(t, text.String(), want)
	}
}
