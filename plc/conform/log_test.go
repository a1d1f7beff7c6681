package conform_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

// record runs p under a cycle while its inputs change between 0 and 1 now and then, and
// samples it at uneven times, about period apart.
func record(t testing.TB, p *plc.Program, cycle plc.Cycle, period time.Duration, rows int) string {
	s, err := plc.NewSimulator(p)
	require.NoError(t, err)
	random, signals := rand.New(rand.NewPCG(1, 2)), append(p.Inputs(), p.Outputs()...)
	least, most := cycle.Gaps()
	var log strings.Builder
	log.WriteString("time")
	for _, v := range signals {
		log.WriteString("," + v.Name())
	}
	require.NoError(t, s.Scan(t.Context(), 1, least))
	gap, inputs := least, p.Inputs()
	for now := time.Duration(0); rows > 0; rows, now = rows-1, now+period*3/4+time.Duration(random.Int64N(int64(period/2))) {
		changeAt := now - time.Duration(random.Int64N(int64(period/2)))
		for changed := now == 0; s.Now()+gap <= now; gap = least + time.Duration(random.Int64N(int64(most-least+1))) {
			if !changed && s.Now()+gap > changeAt && len(inputs) > 0 && random.IntN(4) == 0 {
				v := inputs[random.IntN(len(inputs))]
				changed = true
				require.NoError(t, s.Set(v.Name(), fmt.Sprint(random.IntN(2))))
			}
			require.NoError(t, s.Scan(t.Context(), 1, gap))
		}
		log.WriteString("\n" + now.String())
		for _, v := range signals {
			value, err := s.Get(v.Name())
			require.NoError(t, err)
			log.WriteString("," + value)
		}
	}
	return log.String()
}

func checkLog(t testing.TB, spec *plc.Program, log string, options conform.LogOptions) []plc.Result {
	t.Helper()
	results, err := conform.CheckLog(t.Context(), spec, "log.csv", []byte(log), options)
	require.NoError(t, err)
	return results
}

func logAt(cycle plc.Cycle) conform.LogOptions { return conform.LogOptions{Options: at(cycle)} }

func TestRecordings(t *testing.T) {
	for name, want := range faults {
		if strings.Contains(name, "order") {
			continue // one scan of delay cannot be seen between samples
		}
		for _, cycle := range []plc.Cycle{plc.Every(10 * ms), plc.Between(8*ms, 12*ms)} {
			t.Run(fmt.Sprint(name, "/", cycle), func(t *testing.T) {
				spec, impl := withSpec(t, name)
				log := record(t, impl, cycle, 100*ms, 1200)
				got := failing(t, checkLog(t, spec, log, logAt(cycle)))
				require.Equal(t, want, got[:min(len(got), len(want))])
				require.Subset(t, append(want, conform.Jointly), got)
				if want == nil {
					require.Empty(t, got)
					require.Empty(t, failing(t, checkLog(t, spec, log, logAt(plc.AnyCycle()))))
				}
			})
		}
	}
}

func delay(t testing.TB) *plc.Program {
	return program(t, "a : BOOL", "q : BOOL", "VAR d : TON; END_VAR d(IN := a, PT := T#500ms, Q => q);")
}

func TestFirstUnexplainedSample(t *testing.T) {
	const begin = "time,a,q\n0ms,0,0\n100ms,0,0\n200ms,1,0\n"
	tolerant, running, changes := logAt(plc.Every(10*ms)), logAt(plc.Every(10*ms)), logAt(plc.Every(10*ms))
	tolerant.Tolerance, running.Headstart, changes.OnChange = 50*ms, time.Second, true
	for name, c := range map[string]struct {
		log     string
		options conform.LogOptions
		message string
	}{
		"as early as can be":  {begin + "601ms,1,1", logAt(plc.Every(10 * ms)), ""},
		"too early":           {begin + "600ms,1,1", logAt(plc.Every(10 * ms)), "log.csv:5: sample 4, at 600ms, cannot be explained: q is 1, where the specification has 0"},
		"as late as can be":   {begin + "709ms,1,0", logAt(plc.Every(10 * ms)), ""},
		"too late":            {begin + "710ms,1,0\n720ms,1,0", logAt(plc.Every(10 * ms)), "sample 4"},
		"late in a slow scan": {begin + "739ms,1,0", logAt(plc.Between(5*ms, 20*ms)), ""},
		"later than that":     {begin + "740ms,1,0", logAt(plc.Between(5*ms, 20*ms)), "sample 4"},
		"never, in any cycle": {begin + "300ms,1,0\n800ms,1,0\n900ms,1,0\n1s,1,0", logAt(plc.AnyCycle()), "sample 6"},
		"tolerated early":     {begin + "551ms,1,1", tolerant, ""},
		"tolerated late":      {begin + "759ms,1,0", tolerant, ""},
		"not tolerated":       {begin + "760ms,1,0", tolerant, "sample 4"},
		"on at once":          {"time,a,q\n0s,1,1", logAt(plc.Every(10 * ms)), "sample 1"},
		"with a head start":   {"time,a,q\n0s,1,1", running, ""},
		"changes":             {begin + "705ms,,1\n2s,0,\n2s,,0", changes, ""},
		"an early change":     {begin + "650ms,,1", changes, "sample 4"},
		"a missing change":    {begin + "2s,0,", changes, "sample 3, at 200ms, cannot be explained as lasting for 510ms"},
	} {
		t.Run(name, func(t *testing.T) {
			results := checkLog(t, delay(t), c.log, c.options)
			if c.message == "" {
				require.Empty(t, failing(t, results))
				return
			}
			require.Equal(t, []string{"q"}, failing(t, results))
			require.Contains(t, results[0].Message, c.message)
			require.Contains(t, results[0].Trace.String(), "log.q")
			require.NotEmpty(t, replayed(t, delay(t), results[0].Trace, "q"))
		})
	}
}

func TestOutputsShareOneTiming(t *testing.T) {
	spec := program(t, "a : BOOL", "q, r : BOOL", "q := a; r := a;")
	results := checkLog(t, spec, "time,a,q,r\n0s,0,0,0\n1s,1,1,0\n2s,1,1,1", logAt(plc.Every(10*ms)))
	require.Equal(t, []string{conform.Jointly}, failing(t, results))
	require.Contains(t, results[2].Message, "sample 2")
}

func TestInputsChangeInAnyOrder(t *testing.T) {
	spec := program(t, "a, b : BOOL", "q : BOOL", "q := q OR a AND NOT b;")
	require.Empty(t, failing(t, checkLog(t, spec, "time,a,b,q\n0s,0,0,0\n1s,1,1,1", logAt(plc.Every(10*ms)))))
}

func TestTimeStamps(t *testing.T) {
	for _, stamps := range [][4]string{
		{"time", "0", "T#400ms", "1.5s"},
		{"Time [ms]", "1000", "1400", "2500"},
		{"t_us", "0", "4e5", "1500000"},
		{"time", "0", "0.4", "1.5"},
		{"Zeit", "7,0", "7,4", "8,5"},
		{"timestamp", "1700000000000", "1700000000400", "1700000001500"},
		{"timestamp", "1700000000", "1700000000.4", "1700000001.5"},
		{"Time stamp", "12:59:59", "12:59:59.400", "13:00:00,5"},
		{"timestamp", "2024-01-31T23:59:59Z", "2024-02-01T00:59:59.4+01:00", "2024-02-01T00:00:00.5Z"},
		{"DateTime", "DT#2024-01-31-23:59:59", "DT#2024-01-31-23:59:59.4", "DT#2024-02-01-00:00:00.5"},
		{"Date;Time", "31.01.2024;23:59:59", "31.01.2024;23:59:59.4", "01.02.2024;00:00:00.5"},
		{"time", "1/31/2024 11:59:59 PM", "1/31/2024 11:59:59.4 PM", "2/1/2024 12:00:00.5 AM"},
	} {
		for middle, want := range map[string][]string{"off": nil, "ON": {"q"}} {
			log := fmt.Sprintf("Line 4\r\n%s;A;Q\r\n%s;TRUE;0\r\n%s;1;%s\r\n%s;1;1\r\n", stamps[0], stamps[1], stamps[2], middle, stamps[3])
			require.Equal(t, want, failing(t, checkLog(t, delay(t), log, logAt(plc.Every(10*ms)))), log)
		}
	}
}

func TestBadLogs(t *testing.T) {
	for log, want := range map[string]string{
		"time,a,q\n0s,0,0\n2s,0,0\n1s,0,0":                       "the time runs backwards, from 2s to 1s",
		"time,a,q\n1s,0,0\n0s,0,0":                               "log.csv:3",
		"time,a,q\n0s,0,0\n0s,1,0":                               "too coarse",
		"time,a,q\n0,0,0\n100,0,0":                               "the times have no unit",
		"time,a,q\n0s,0,0\nsoon,0,0":                             `"soon" is not a time stamp`,
		"time,a,q\nsoon,0,0":                                     `"soon" is not a time stamp`,
		"time,a,q\n0s,0,0\n9000d,0,0":                            "20 years",
		"time,a,q\n1/2/2024 10:00:00,0,0\n1/3/2024 10:00:00,0,0": "the day or the month",
		"time,a,q\n0s,0,0\n1s,0":                                 `q: "" is not 0, 1`,
		"time,a,q\n":                                             "no samples",
		"a,q\n0,0":                                               "no column of time stamps",
		"time,a,lamp\n0s,0,0":                                    "outputs of the specification: q\n  signals of the log: lamp",
		"time,q\n0s,0":                                           "inputs of the specification: a",
	} {
		_, err := conform.CheckLog(t.Context(), delay(t), "log.csv", []byte(log), conform.LogOptions{})
		require.ErrorContains(t, err, want, log)
	}
}

func TestColumnsOfALog(t *testing.T) {
	spec := program(t, "a, b : BOOL", "q, r : BOOL", "q := a; r := b;")
	const log = "scan,time,S1,H1,Note\n1,0s,1,1,started"
	options := conform.LogOptions{Options: conform.Options{
		Map: map[string]string{"a": "S1", "q": "H1"}, Outputs: []string{"q"}, Unpaired: []string{"b", "Note"},
	}}
	require.Empty(t, failing(t, checkLog(t, spec, log, options)))
	options.Map, options.Outputs = map[string]string{"a": "S1", "r": "H1"}, []string{"r"}
	_, err := conform.CheckLog(t.Context(), spec, "log.csv", []byte(log), options)
	require.ErrorContains(t, err, "the log lacks the input b")
}

func TestUndecidedLogs(t *testing.T) {
	const log = "time,a,q\n0s,1,0\n1s,1,0"
	counts := program(t, "a : BOOL", "q : BOOL", "VAR n : DINT; END_VAR n := n + 1; q := a AND n < 0;")
	options := conform.LogOptions{}
	options.MaxStates = 100
	r := checkLog(t, counts, log, options)[0]
	require.Equal(t, ctl.Unknown, r.Verdict)
	require.Contains(t, r.Message, "limit on states")

	adds := program(t, "a : BOOL", "q : BOOL", "VAR d : TON; END_VAR d(IN := a, PT := T#5s); q := d.ET + d.ET > T#3s;")
	require.Equal(t, ctl.Unsupported, checkLog(t, adds, log, options)[0].Verdict)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	results, err := conform.CheckLog(ctx, delay(t), "log.csv", []byte(log), options)
	require.NoError(t, err)
	require.Equal(t, ctl.Unknown, results[0].Verdict)
}

func FuzzCheckLog(f *testing.F) {
	f.Add("time,a,q\n0s,1,0\n1s,1,1")
	f.Add("Date;Time;a;q\n31.01.2024;23:59:59,5;1;0")
	spec := delay(f)
	f.Fuzz(func(t *testing.T, log string) {
		if results, err := conform.CheckLog(t.Context(), spec, "log.csv", []byte(log), logAt(plc.Every(10*ms))); err == nil {
			require.NotEmpty(t, results)
		}
	})
}

func BenchmarkLog(b *testing.B) {
	for name, p := range map[string]*plc.Program{"bottling": file(b, "bottling/spec.st"), "ship": text(b, scale.Fleet(1).Source)} {
		for _, cycle := range []plc.Cycle{plc.Every(10 * ms), plc.Every(ms), plc.Between(8*ms, 12*ms)} {
			b.Run(fmt.Sprint(name, "/cycle=", cycle), func(b *testing.B) {
				log := record(b, p, cycle, 100*ms, 5000)
				for b.Loop() {
					require.Empty(b, failing(b, checkLog(b, p, log, logAt(cycle))))
				}
			})
		}
	}
}
