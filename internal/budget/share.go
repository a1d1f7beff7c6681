package budget

import (
	"context"
	"math"
)

// Memory returns the bytes that the process may hold under ctx.
func Memory(ctx context.Context) int64 {
	if limit, ok := ctx.Value(key{}).(*memoryLimit); ok {
		return limit.bytes
	}
	return math.MaxInt64
}
