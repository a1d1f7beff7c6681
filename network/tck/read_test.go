package tck_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
)

const door = `system:door
event:tau
clock:1:x
process:Door
location:Door:shut{initial:}
location:Door:open{invariant: x<=5 : labels: ajar}
edge:Door:shut:open:tau{do: x=0}
edge:Door:open:shut:tau{provided: x>=3}
`

func ExampleRead() {
	n, err := tck.Read("door.tck", []byte(door))
	if err != nil {
		log.Fatal(err)
	}
	f, err := ctl.Parse(n, "A[] ajar imply x <= 5")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ctl.Check(context.Background(), n, []ctl.Formula{f}, ctl.Options{})[0].Verdict)
	// Output: holds
}

func verdictOf(t *testing.T, n *network.Network, query string) ctl.Verdict {
	t.Helper()
	f, err := ctl.Parse(n, query)
	require.NoError(t, err)
	return ctl.Check(t.Context(), n, []ctl.Formula{f}, ctl.Options{})[0].Verdict
}

// preamble has seven lines, and ends with a process P that starts in a.
const preamble = "system:s\nevent:e\nint:1:-9:99:0:i\nint:3:0:9:1:v\nclock:1:x\nclock:2:y\nprocess:P\n" +
	"location:P:a{initial:}\nlocation:P:b{urgent:}\n"

func TestEdgesMeanWhatTheyMeanInTChecker(t *testing.T) {
	for attributes, holds := range map[string]string{
		"do: i = 2 + 3 * 4 - -1; v[i % 2] = 7 / 2;":                         "A[] P.b imply i == 15 && v[1] == 3",
		"do: i = (if v[0] == 1 && !i then 4 else 5)":                        "A[] P.b imply i == 4",
		"do: if i then i = 1 else nop; i = 2 end : do: i = i * 3":           "A[] P.b imply i == 6",
		"do: local k; while k < 3 do local s = k; i = i + s; k = k + 1 end": "A[] P.b imply i == 3",
		"do: while i < 2 do local a[3]; v[i] = a[2]; a[2] = 5; i = i+1 end": "A[] P.b imply v[1] == 0",
		"provided: ! i == 5": "E<> P.b",
		"provided: 2 <= x < 3 : provided: (x[0] > 0 && v[2])":                "A[] P.b imply x >= 2 && x < 3",
		"provided: !(x < 4) && 6 > y[v[0]]":                                  "A[] P.b imply x >= 4 && x < 6",
		"provided: x == 2 : do: y[0] = 3 + x; y[1] = y[0] + i; x = v[0] + 1": "A[] P.b imply y[0] == 5 && y[1] == 5 && x == 2",
		"provided: x - y[0] > 0":                                             "A[] P.a",
		"provided: x <= y[0] + i":                                            "E<> P.b",
		"provided: : do:":                                                    "E<> P.b",
	} {
		n, err := tck.Read("m.tck", []byte(preamble+"edge:P:a:b:e{"+attributes+"}"))
		require.NoError(t, err, attributes)
		require.Equal(t, ctl.Holds, verdictOf(t, n, holds), attributes)
		require.Equal(t, holds != "A[] P.a", verdictOf(t, n, "E<> P.b") == ctl.Holds, attributes)
	}
}

func TestIllegalUpdatesAreErrors(t *testing.T) {
	for _, update := range []string{"i = 100", "v[i - 1] = 0", "v[3] = 0", "i = 1 / i", "x = i - 1", "x = y[0] - 1", "while 1 do nop end"} {
		n, err := tck.Read("m.tck", []byte(preamble+"edge:P:a:b:e{do:"+update+"}"))
		require.NoError(t, err, update)
		require.Equal(t, ctl.Error, verdictOf(t, n, "A[] i < 200"), update)
	}
}

func TestSyncsUpdateInTheOrderWritten(t *testing.T) {
	n, err := tck.Read("m.tck", []byte(preamble+`edge:P:a:b:e{do:i=i*10+1}
		process:Q
		location:Q:a{initial:}
		edge:Q:a:a:e{do:i=i*10+2}
		process:R # has no edge, so it is left out
		location:R:a{initial:}
		sync:Q@e?:R@e?:P@e`))
	require.NoError(t, err)
	require.Equal(t, ctl.Holds, verdictOf(t, n, "E<> i == 21"))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	spaced := strings.NewReplacer("\n", "\t# é\r\n\r\n", ":D", " : D", "{", " {\r\n").Replace(door)
	n, err := tck.Read("m.tck", []byte("\ufeff# a door\n"+spaced+"edge:Door:shut:shut:tau{provide: x>1}"))
	require.NoError(t, err)
	require.Equal(t, ctl.Holds, verdictOf(t, n, "A[] ajar imply x <= 5"))
	require.Len(t, n.Warnings(), 1)
	require.Contains(t, n.Warnings()[0], `did you mean "provided"`)
}

var badLines = map[string]string{
	"proces:Q":                             `10:1: unknown declaration "proces"; did you mean "process"?`,
	"process:P":                            `10:9: the process "P" is declared twice`,
	"process:Q":                            "10:1: the process Q has no initial location",
	"system:t":                             "10:1: a file can declare only one system",
	"event:f g":                            "10:9: expected the end of the line, found 'g'",
	"clock:0:z":                            "10:7: a size must be at least 1",
	"clock:5000:z":                         "10:1: a network can have at most 1000 clocks",
	"int:2000000000:0:1:0:z":               "10:1: a network can have at most",
	"int:1:0:1:2:z":                        "10:11: the initial value 2 is outside the range 0..1",
	"int:1:0:99999999999:0:z":              "10:9: the number does not fit in 32 bits",
	"edge:P:a:c:e":                         `10:10: unknown location "c"`,
	"edge:P:a:b:e{do: i=1":                 "10:21: expected ':' or '}', found the end of the line",
	"edge:P:a:b:e{do: i=x}":                "10:20: a clock cannot be used as an integer",
	"edge:P:a:b:e{do: v=1}":                "10:18: the array v needs an index",
	"edge:P:a:b:e{do: local i}":            `10:24: the variable "i" is declared twice`,
	"edge:P:a:b:e{do: x=x+y[0]}":           "10:22: clocks cannot be added",
	"edge:P:a:b:e{do: if i then i=1}":      `10:31: expected "end", found the end of the attribute`,
	"edge:P:a:b:e{provided:\n x != 1}":     "11:2: clocks cannot be compared with !=",
	"edge:P:a:b:e{provided: !x == 1}":      "10:24: the negation of this condition on clocks is not convex",
	"edge:P:a:b:e{provided: i || i}":       "10:26: the character '|' cannot stand in an expression",
	"edge:P:a:b:e{provided: (x<1) + 1}":    "10:25: clocks can be compared only at the top",
	"edge:P:a:b:e{provided: x<2000000000}": "10:26: a clock constant can be at most",
	"edge:P:a:b:e{provided: i}\nsync:P@e?": "10:14: an edge cannot have a guard",
	"sync:P@e:P@e":                         "10:10: the process P is in this sync twice",
}

func TestErrorsNameTheirPlace(t *testing.T) {
	for line, want := range badLines {
		_, err := tck.Read("m.tck", []byte(preamble+line))
		require.ErrorContains(t, err, "m.tck:"+want)
	}
	_, err := tck.Read("m.tck", nil)
	require.ErrorContains(t, err, `must begin with "system:NAME"`)
}

func TestDeepInputIsRefused(t *testing.T) {
	for _, piece := range []string{"(", "-", "v[", "(if ", "i+", "i*"} {
		_, err := tck.Read("m.tck", []byte(preamble+"edge:P:a:b:e{do: i="+strings.Repeat(piece, 1<<20)+"}"))
		require.Regexp(t, "nested more than|at most 10000 operators", err, piece)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(door)
	f.Add(preamble + "edge:P:a:b:e{provided: 1<x-y[i]<=3 : do: local a[2]; while i<2 do i=i+1; if a[0] then x=y[1]+i end end}")
	for line := range badLines {
		f.Add(preamble + line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := tck.Read("m.tck", []byte(text))
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "m.tck"), err)
			return
		}
		limits := ctl.Limits{MaxStates: 50, Timeout: time.Second, Workers: 1}
		require.NotEqual(t, ctl.Fails, ctl.Explore(t.Context(), n, ctl.Options{Limits: limits}).Verdict)
	})
}
