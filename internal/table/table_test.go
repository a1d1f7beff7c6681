package table_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/table"
)

func known(name string) bool { return slices.Contains([]string{"time", "Start", "Level"}, name) }

// cells returns the header and the rows, with decimal points.
func cells(t *testing.T, text string) [][]string {
	t.Helper()
	tab, err := table.Read("t.csv", []byte(text), known)
	require.NoError(t, err)
	all := make([][]string, 1+len(tab.Rows))
	for _, c := range tab.Columns {
		all[0] = append(all[0], c.Name)
		for i, r := range tab.Rows {
			cell, err := tab.Decimal(r.Text(c), tab.Pos(r.Line, c))
			require.NoError(t, err)
			all[i+1] = append(all[i+1], cell)
		}
	}
	return all
}

func TestWaysOfSavingOneTable(t *testing.T) {
	want := [][]string{{"time", "Start", "Level"}, {"0", "1", "2.5"}, {"1", "0", "3"}}
	for name, text := range map[string]string{
		"plain":           "time,Start,Level\n0,1,2.5\n1,0,3\n",
		"semicolons":      "time;Start;Level\r\n0;1;2,5\r\n1;0;3",
		"tabs":            "time\tStart\tLevel\n0\t1\t2,5\n1\t0\t3\n",
		"declared":        "\ufeffsep=|\ntime|Start|Level\n0|1|2.5\n1|0|3\n",
		"quotes":          `"time", "Start", "Level"` + "\n0, 1 ,\"2,5\"\n1,0,3\n",
		"title":           "Tank 3; day shift, \"Monday\", week 2, page 1\n\ntime,Start,Level\n0,1,2.5\n1,0,3\n",
		"empty":           ",,,,,\n,time,,Start,Level,\n,0,,1,2.5,\n,,,,,\n\n,1,,0,3,\n",
		"merged across":   ",Signals,\ntime,Start,Level\n0,1,2.5\n1,0,3\n",
		"merged and down": "time,Signals,\n,Start,Level\n0,1,2.5\n1,0,3\n",
	} {
		assert.Equal(t, want, cells(t, text), name)
	}
}

func TestOneColumnMayHaveDecimalCommas(t *testing.T) {
	assert.Equal(t, [][]string{{"Level"}, {"1.5"}}, cells(t, "Level\n1,5\n"))
}

func TestKnownNamesMergedDown(t *testing.T) {
	assert.Equal(t, [][]string{{"time", "A", "B"}, {"0", "1", ""}}, cells(t, "time,Others,\n,A,B\n0,1\n"))
}

func TestUnknownNamesAreStillTheHeader(t *testing.T) {
	assert.Equal(t, []string{"x", "y"}, cells(t, "A title\nx;y\n1;2\n")[0])
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		" \n,,\n":                       "t.csv: the table is empty",
		"time,Level\n0,1\n1,2,5\n":      "t.csv:3:3: cell C3: this column has no name",
		"time,Level\n0,\"1\n1,2\n2,3\n": "t.csv:2: a quote in this row is not closed",
	} {
		_, err := table.Read("t.csv", []byte(text), known)
		assert.ErrorContains(t, err, want)
	}
}

func TestAmbiguousNumbers(t *testing.T) {
	for _, text := range []string{"1,000", ">12,500", "1.234,5", "1,234,567"} {
		_, err := new(table.Table).Decimal(text, source.Pos{})
		assert.ErrorContains(t, err, "ambiguous", text)
	}
	got, err := (&table.Table{Semicolons: true}).Decimal("1,250", source.Pos{})
	require.NoError(t, err)
	assert.Equal(t, "1.250", got)
}

func TestCellName(t *testing.T) {
	assert.Equal(t, []string{"A1", "Z2", "AA3", "ABA4"},
		[]string{table.CellName(1, 0), table.CellName(2, 25), table.CellName(3, 26), table.CellName(4, 728)})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("sep=;\ntitle\ntime;Signals;\n;Start;\"Level\"\n0;1;2,5\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		tab, err := table.Read("t.csv", data, known)
		if err != nil {
			require.ErrorContains(t, err, "t.csv")
			return
		}
		require.NotEmpty(t, tab.Columns)
	})
}
