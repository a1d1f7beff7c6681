package budget

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// DefaultMemory returns three quarters of the memory of the machine, or of the
// process's control group if that has less.
var DefaultMemory = sync.OnceValue(func() int64 {
	return min(physicalMemory(), cgroupMemory(os.DirFS("/"))) / 4 * 3
})

// assumedMemory stands in where the system does not tell its size.
const assumedMemory = 8 << 30

// cgroupMemory returns the lowest memory limit on the process's control groups
// and their ancestors, in version 1 or 2.
func cgroupMemory(root fs.FS) int64 {
	lowest := int64(1) << 62
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(fields[1], "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n > 0 {
				lowest = min(lowest, n)
			}
			if group == "/" {
				break
			}
		}
	}
	return lowest
}
