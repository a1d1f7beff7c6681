package modbus

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/modbustest"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/st"
)

const (
	gap    = time.Millisecond
	right  = "Level > 600"
	places = "name,table,address\nRun,coil,0\nHalt,coil,1\nPump,discrete,2\nHigh,coil,3\nLevel,holding,0\nScaled,input,1\n"
)

var layout = modbustest.Layout{Coils: []string{"Run", "Halt", "Pump", "High"}, Registers: []string{"Level", "Scaled", "Scaled"}}

func tank(t testing.TB, high string) *plc.Program {
	p, err := st.Read("tank.st", []byte(`PROGRAM Tank
		VAR_INPUT Run, Halt : BOOL; Level : INT; END_VAR
		VAR_OUTPUT Pump, High : BOOL; Scaled : DINT; END_VAR
		VAR Delay : TON; Gain : REAL; Span : TIME; END_VAR
		Delay(IN := Run AND NOT Halt, PT := T#20ms, Q => Pump);
		High := `+high+`;
		Scaled := INT_TO_DINT(Level) * -1000;
		END_PROGRAM`), st.Options{})
	require.NoError(t, err)
	return p
}

func dial(t *testing.T, server *modbustest.Server) *Device {
	points, err := parsePoints("points.csv", []byte(places))
	require.NoError(t, err)
	device, err := Dial(server.Address, tank(t, right), points, Options{Unit: 1, Timeout: time.Minute})
	require.NoError(t, err)
	t.Cleanup(func() { _ = device.Close() })
	return device
}

func TestDevice(t *testing.T) {
	for name, c := range map[string]struct {
		high   string
		dropAt int
		want   conform.Verdict
	}{
		"right":   {right, 0, conform.Passed},
		"wrong":   {"Level > 600 AND Run", 0, conform.Failed},
		"dropped": {right, 40, conform.Inconclusive},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := modbustest.Start(t, tank(t, c.high), gap, layout)
			server.DropAt(c.dropAt)
			options := conform.TestOptions{Seed: 1, Steps: 60}
			options.Cycle = plc.Every(gap)
			report, err := conform.Test(t.Context(), tank(t, right), dial(t, server), options)
			require.NoError(t, err)
			require.Equal(t, c.want, report.Verdict, report.Result.Message)
		})
	}
}

func TestOnlyInputsAreWritten(t *testing.T) {
	server := modbustest.Start(t, tank(t, right), gap, layout)
	device := dial(t, server)
	require.ErrorContains(t, device.Write(t.Context(), map[string]string{"Run": "1", "High": "1"}), "only these inputs")
	require.ErrorContains(t, device.Write(t.Context(), map[string]string{"Run": "1", "Level": "70000"}), "Level")
	require.Zero(t, server.Requests())
}

func TestRefusalBreaksTheConnection(t *testing.T) {
	server := modbustest.Start(t, tank(t, right), gap, modbustest.Layout{})
	device := dial(t, server)
	for range 2 {
		_, err := device.Read(t.Context())
		require.ErrorContains(t, err, "reading coil 3: illegal data address")
	}
	require.Equal(t, 1, server.Requests())
}

func TestBadPoints(t *testing.T) {
	for rows, want := range map[string]string{
		"Rum,coil,0":                        `did you mean`,
		"Run,discrete,0":                    "has to be written",
		"Run,relay,0":                       "is not one of the tables",
		"Level,coil,0":                      "cannot hold",
		"Span,holding,0":                    "cannot hold",
		"Scaled,holding,0\nLevel,holding,1": "are both at holding 1",
		"Scaled,input,65535":                "past the last address",
		"Run,coil,400001":                   "is not an address",
	} {
		points, err := parsePoints("points.csv", []byte("name,table,address\n"+rows))
		if err == nil {
			_, _, err = layOut(ir.Of(tank(t, right)), points, false)
		}
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "points.csv:")
	}
}

func TestWords(t *testing.T) {
	for _, c := range []struct {
		field field
		text  string
		words []uint16
	}{
		{field{typ: ir.Int}, "-2", []uint16{0xFFFE}},
		{field{typ: ir.DInt}, "65538", []uint16{1, 2}},
		{field{typ: ir.DInt, lowWord: true}, "65538", []uint16{2, 1}},
		{field{typ: ir.Real}, "1.5", []uint16{0x3FC0, 0}},
		{field{typ: ir.LReal}, "-2", []uint16{0xC000, 0, 0, 0}},
	} {
		v, err := c.field.typ.Parse(c.text)
		require.NoError(t, err)
		require.Equal(t, c.words, c.field.words(v))
		require.Equal(t, v, c.field.value(c.words))
	}
}

func FuzzPoints(f *testing.F) {
	f.Add(places)
	spec := ir.Of(tank(f, right))
	f.Fuzz(func(t *testing.T, text string) {
		if points, err := parsePoints("points.csv", []byte(text)); err == nil {
			if inputs, outputs, err := layOut(spec, points, false); err == nil {
				require.Len(t, append(names(inputs), names(outputs)...), len(points))
			}
		}
	})
}
