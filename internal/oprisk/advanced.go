package oprisk

import "context"

func (c *calculation) advanced(ctx context.Context) error {
	return ctx.Err()
}
