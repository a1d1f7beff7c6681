package ctl_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
)

func model(t testing.TB, text string) *network.Network {
	t.Helper()
	n, err := uppaal.Read("model.xta", []byte(text))
	require.NoError(t, err)
	return n
}

func check(t testing.TB, n *network.Network, query string, o ctl.Options) ctl.Result {
	t.Helper()
	f, err := ctl.Parse(n, query)
	require.NoError(t, err)
	return ctl.Check(t.Context(), n, []ctl.Formula{f}, o)[0]
}
