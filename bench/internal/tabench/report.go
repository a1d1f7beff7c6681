package tabench

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
)

// table writes Markdown whose columns line up.
type table struct{ w *tabwriter.Writer }

func newTable(w io.Writer, header ...string) table {
	t := table{tabwriter.NewWriter(w, 0, 0, 1, ' ', 0)}
	t.add(header...)
	t.add(slices.Repeat([]string{"---"}, len(header))...)
	return t
}

func (t table) add(cells ...string) { fmt.Fprintf(t.w, "| %s\t|\n", strings.Join(cells, "\t| ")) }

func (t table) end() {
	fmt.Fprintln(t.w)
	_ = t.w.Flush() // as with Fprint, a reader that has gone is no error
}

// ratios is one comparison over several models.
type ratios []float64

// speedup adds how many times faster one run was than another, and returns that
// as text. If the slow one was cut off this is a lower bound.
func (rs *ratios) speedup(fast, slow figure) string {
	if fast.seconds == 0 || slow.seconds == 0 {
		return "-"
	}
	r := slow.seconds / fast.seconds
	if !fast.finished {
		r = 0
	}
	*rs = append(*rs, r)
	return fmt.Sprintf("%.2f", r)
}

func (rs ratios) mean() float64 {
	sum := 0.0
	for _, r := range rs {
		sum += math.Log(r)
	}
	return math.Exp(sum / float64(len(rs)))
}

func (rs ratios) write(w io.Writer, what string) {
	if len(rs) > 0 {
		fmt.Fprintf(w, "- %s: geometric mean %.2f, least %.2f, greatest %.2f, of %d\n", what, rs.mean(), slices.Min(rs), slices.Max(rs), len(rs))
	}
}

func writeReport(w io.Writer, rows, series []row) {
	var overBest, overCovreach, plainOverCovreach, memory, allMemory ratios
	t := newTable(w, "model", "stored", "seconds", "MB", "TChecker's best, s", "MB", "times faster",
		"plain, 1 worker, s", "covreach, s", "times faster")
	for _, r := range rows {
		t.add(r.name, r.ours.states(), r.ours.time(), r.ours.memory(), r.best.time(), r.best.memory(), overBest.speedup(r.ours, r.best),
			r.plainOne.time(), r.covreach.time(), plainOverCovreach.speedup(r.plainOne, r.covreach))
		overCovreach.speedup(r.ours, r.covreach)
		if r.best.peak > 50*megabyte {
			memory = append(memory, float64(r.ours.peak)/float64(r.best.peak))
		}
		if r.covreach.peak > 0 {
			allMemory = append(allMemory, float64(r.ours.peak)/float64(r.covreach.peak))
		}
	}
	t.end()
	writeWorkers(w, slices.Concat(rows, series))
	overBest.write(w, "Times faster than TChecker's best")
	overCovreach.write(w, "Times faster than covreach")
	plainOverCovreach.write(w, "Times faster than covreach, plain with one worker")
	memory.write(w, "Peak memory over that of TChecker's best, where that is above 50 MB")
	allMemory.write(w, "Peak memory over that of covreach")
	growth(series).write(w, "Time per stored state at ten times the states or more, over that before")
}

func writeWorkers(w io.Writer, rows []row) {
	var long, short ratios
	t := newTable(w, "model, plain", "stored", "1 worker, s", "MB", "ns per state", "2 workers, s", "times faster")
	for _, r := range rows {
		group := &short
		if r.plainOne.seconds > 1 {
			group = &long
		}
		t.add(r.name, r.plainOne.states(), r.plainOne.time(), r.plainOne.memory(), fmt.Sprintf("%.0f", 1e9*r.plainOne.perState()),
			r.plainTwo.time(), group.speedup(r.plainTwo, r.plainOne))
	}
	t.end()
	long.write(w, "Two workers over one, where one takes over a second")
}

func (f figure) perState() float64 { return f.seconds / float64(max(f.stored, 1)) }

// growth compares each size with the first that has ten times its states.
func growth(series []row) (rs ratios) {
	for _, small := range series {
		tenfold := func(r row) bool { return r.plainOne.finished && r.plainOne.stored >= 10*small.plainOne.stored }
		if i := slices.IndexFunc(series, tenfold); i >= 0 && small.plainOne.finished {
			rs = append(rs, series[i].plainOne.perState()/small.plainOne.perState())
		}
	}
	return rs
}
