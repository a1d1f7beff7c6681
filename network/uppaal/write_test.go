package uppaal_test

import (
	"bytes"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

func write(t *testing.T, n *network.Network, queries ...network.Query) string {
	t.Helper()
	var text bytes.Buffer
	require.NoError(t, uppaal.Write(&text, n, queries...))
	return text.String()
}

func readBack(t *testing.T, n *network.Network) *network.Network { return read(t, write(t, n)) }

func TestWriteIsStable(t *testing.T) {
	for _, path := range []string{"testdata/lamp.xml", "../testdata/functions.xta"} {
		once := write(t, read(t, fileText(t, path)))
		assert.Equal(t, once, write(t, read(t, once)))
	}
}

func TestWriteKeepsWhatOnlySimulationUses(t *testing.T) {
	text := write(t, read(t, fileText(t, "testdata/lamp.xml")))
	for _, want := range []string{">1:2</label>", ">0.5</label>", "<branchpoint ", "Pr[&lt;=10]"} {
		assert.Contains(t, text, want)
	}
}

func TestWriteMakesNamesLegal(t *testing.T) {
	n := read(t, `int sum = 2, sum_2 = 3, größe = 4; process P() { state default; init default; } system P;`)
	back := read(t, write(t, n, network.Query{
		Text: "A[] P.default && sum + größe == (sum (i : int[1,2]) sum_2)", Comment: "</comment> & <b>"}))
	assert.Equal(t, "A[] P.default_2 && sum_3 + gro_e == (sum (i : int[1,2]) sum_2)", back.Queries()[0].Text)
	assert.Equal(t, "</comment> & <b>", back.Queries()[0].Comment)
	assert.Equal(t, ctl.Holds, verdict(t, back, back.Queries()[0].Text))
}

func TestWriteKeepsLabelsAndTheOrderOfUpdates(t *testing.T) {
	n, err := tck.Read("m.tck", []byte(`system:m
event:e
int:1:0:999:0:v
process:P
location:P:a{initial:}
location:P:b{labels: done}
edge:P:a:b:e{do: v = v * 10 + 1}
process:Q
location:Q:a{initial:}
edge:Q:a:a:e{do: v = v * 10 + 2}
process:R
location:R:a{initial:}
edge:R:a:a:e{do: v = v * 10 + 3}
sync:R@e:P@e:Q@e?
`))
	require.NoError(t, err)
	assert.Equal(t, ctl.Holds, verdict(t, readBack(t, n), "A[] v == (done ? 312 : 0)"))
	assert.Equal(t, ctl.Holds, verdict(t, readBack(t, n), "E<> done"))
}

func TestWriteRefusesWhatIsNotExact(t *testing.T) {
	n, err := tck.Read("m.tck", []byte("system:m\nprocess:P\nlocation:P:a{initial:}\nlocation:P:b{initial:}\n"))
	require.NoError(t, err)
	var text bytes.Buffer
	assert.ErrorContains(t, uppaal.Write(&text, n), "cannot be exported exactly: P has several initial locations")
	assert.ErrorContains(t, uppaal.Write(&text, read(t, "dynamic T();")), "dynamic templates")
	assert.Empty(t, text.String())
}

func TestLabelsDoNotOverlap(t *testing.T) {
	root, err := source.ParseXML("export", write(t, read(t, `int n; process P() { state a, b, c; init a; trans
		a -> b { guard n > 0; }, a -> b { guard n > 1; }, b -> a { guard n > 2; }, a -> c { guard n > 3; }, b -> c { guard n > 4; },
		c -> b { guard n > 5; }, a -> a { guard n > 6; }, a -> a { guard n > 7; }; } system P;`)))
	require.NoError(t, err)
	var corners [][2]int
	for _, edge := range root.Child("template").All("transition") {
		x, _ := strconv.Atoi(edge.Child("label").Attr("x"))
		y, _ := strconv.Atoi(edge.Child("label").Attr("y"))
		for _, c := range corners {
			assert.True(t, max(x-c[0], c[0]-x) >= 40 || max(y-c[1], c[1]-y) >= 17, "%v and %d, %d", c, x, y)
		}
		corners = append(corners, [2]int{x, y})
	}
	assert.Len(t, corners, 8)
}
