//go:build !unix

package tabench

import "os"

func peakBytes(*os.ProcessState) int64 { return 0 }
