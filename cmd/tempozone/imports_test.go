package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLayersImportOneWayAndStayLight(t *testing.T) {
	const module = "github.com/tempozone/tempozone/"
	layers := []string{"dbm", "zone", "network", "ctl", "plc"}
	for i, layer := range layers {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", module+layer).Output()
		require.NoError(t, err)
		for dependency := range strings.FieldsSeq(string(out)) {
			require.NotRegexp(t, "cobra|excelize|graphviz|wazero|^runtime/cgo$", dependency, layer)
			if own, ours := strings.CutPrefix(dependency, module); ours {
				require.False(t, slices.Contains(layers[i+1:], own), "%s imports %s", layer, own)
			}
		}
	}
}
