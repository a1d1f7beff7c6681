package budget

import (
	"context"
	"runtime"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		ctx, stop := Start(t.Context(), time.Second, 0)
		defer stop()
		<-ctx.Done()
		require.Equal(t, time.Second, time.Since(start))
		require.Equal(t, "the time limit was reached (1s)", Why(ctx))
	})
}

func TestMemoryInUseEndsTheContext(t *testing.T) {
	ctx, stop := Start(t.Context(), time.Minute, Used()+16<<20)
	defer stop()
	held := make([]byte, 64<<20)
	<-ctx.Done()
	require.ErrorIs(t, context.Cause(ctx), ErrMemory)
	runtime.KeepAlive(held)
}

func TestAfford(t *testing.T) {
	ctx, stop := Start(t.Context(), 0, 1<<30)
	defer stop()
	require.True(t, Afford(ctx, 1<<20))
	require.NoError(t, ctx.Err())
	require.False(t, Afford(ctx, 1<<30))
	require.Equal(t, "the memory limit was reached (1024 MiB)", Why(ctx))
}

func TestInterruption(t *testing.T) {
	parent, cancel := context.WithCancel(t.Context())
	ctx, stop := Start(parent, time.Hour, 0)
	defer stop()
	cancel()
	require.Equal(t, "interrupted", Why(ctx))
}

func TestControlGroups(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }
	require.EqualValues(t, 500, cgroupMemory(fstest.MapFS{
		"proc/self/cgroup":                  file("0::/job/step\n"),
		"sys/fs/cgroup/job/step/memory.max": file("max\n"),
		"sys/fs/cgroup/job/memory.max":      file("500\n"),
	}))
	require.EqualValues(t, 700, cgroupMemory(fstest.MapFS{
		"proc/self/cgroup":                           file("5:cpu:/x\n4:memory:/hidden/from/us\n"),
		"sys/fs/cgroup/memory/memory.limit_in_bytes": file("700\n"),
	}))
	require.Greater(t, cgroupMemory(fstest.MapFS{}), int64(1)<<50)
}
