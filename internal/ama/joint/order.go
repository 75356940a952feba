package joint

import (
	"slices"

	"regcap/internal/random"
)

// queue is one source's claims in a joined year.
type queue struct {
	source *source
	// next and end bound the drawn claims that have no place in the year yet.
	// left counts them together with those that were not drawn.
	next, end, left int
	// paid is what each layer of the source's stack has paid.
	paid [mostStacked]float64
}

// joinedYear is the claims of all sources on one path.
type joinedYear struct {
	claims
	// from has each claim's queue.
	from   []int32
	queues []queue

	spare   claims
	tickets []int32
}

// interleave orders the sources' claims at random, and keeps each source's own
// order. Claims that were not drawn come last in theirs, and are never paid.
func (y *joinedYear) interleave(stream *random.Stream) {
	n := len(y.losses)
	y.from = slices.Grow(y.from[:0], n)[:n]
	if len(y.queues) < 2 {
		clear(y.from)
		return
	}
	all := 0
	for i := range y.queues {
		all += y.queues[i].left
	}
	if all <= 2*n {
		y.shuffleTickets(stream)
	} else {
		y.pickQueues(stream, all)
	}
	y.spare.losses, y.spare.refused = slices.Grow(y.spare.losses[:0], n)[:n], slices.Grow(y.spare.refused[:0], n)[:n]
	for i, from := range y.from {
		q := &y.queues[from]
		y.spare.losses[i], y.spare.refused[i] = y.losses[q.next], y.refused[q.next]
		q.next++
	}
	y.claims, y.spare = y.spare, y.claims
}

// shuffleTickets gives every claim a ticket, drawn or not, and shuffles them.
func (y *joinedYear) shuffleTickets(stream *random.Stream) {
	y.tickets = y.tickets[:0]
	for i := range y.queues {
		q := &y.queues[i]
		for range q.left {
			y.tickets = append(y.tickets, int32(i))
		}
		q.left = q.end - q.next
	}
	random.Shuffle(stream, y.tickets)
	y.from = y.from[:0]
	for _, ticket := range y.tickets {
		if q := &y.queues[ticket]; q.left > 0 {
			q.left--
			y.from = append(y.from, ticket)
		}
	}
}

// pickQueues picks each claim's queue in proportion to what is left in it. It
// is slower for each claim, but spends nothing on those that were not drawn.
func (y *joinedYear) pickQueues(stream *random.Stream, all int) {
	// A queue is done when only its undrawn claims are left.
	y.tickets = y.tickets[:0]
	for i := range y.queues {
		y.tickets = append(y.tickets, int32(y.queues[i].left-(y.queues[i].end-y.queues[i].next)))
	}
	for place := range y.from {
		i := 0
		for pick := stream.IntN(all); pick >= y.queues[i].left; i++ {
			pick -= y.queues[i].left
		}
		q := &y.queues[i]
		y.from[place], q.left, all = int32(i), q.left-1, all-1
		if q.left == int(y.tickets[i]) {
			q.left, all = 0, all-q.left
		}
	}
}
