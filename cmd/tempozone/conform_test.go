package main

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/modbustest"
	"github.com/tempozone/tempozone/plc/st"
)

func TestConformTestsADevice(t *testing.T) {
	const lamp = "PROGRAM P VAR_INPUT Switch : BOOL; END_VAR VAR_OUTPUT Lamp : BOOL; END_VAR Lamp := "
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("spec.st", []byte(lamp+"Switch; END_PROGRAM"), 0o644))
	require.NoError(t, os.WriteFile("points.csv", []byte("name,table,address\nSwitch,coil,0\nLamp,discrete,1\n"), 0o644))
	for _, c := range []struct {
		logic  string
		dropAt int
		want   ctl.Verdict
	}{{"Switch", 0, ctl.Holds}, {"Switch OR Lamp", 0, ctl.Fails}, {"Switch", 5, ctl.Unknown}} {
		p, err := st.Read("device.st", []byte(lamp+c.logic+"; END_PROGRAM"), st.Options{})
		require.NoError(t, err)
		server := modbustest.Start(t, p, time.Millisecond, modbustest.Layout{Coils: []string{"Switch", "Lamp"}})
		server.DropAt(c.dropAt)
		entries := callJSON(t.Context(), t, "conform", "spec.st", "--modbus", server.Address, "--points", "points.csv", "--cycle", "1ms", "--steps", "20")
		require.Equal(t, c.want, entries[0].Verdict, entries[0].Message)
	}
}
