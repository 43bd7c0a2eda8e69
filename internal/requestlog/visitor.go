package requestlog

// A batch is passed on when it has this many calls, or when this many bytes were read for it.
const (
	batchCalls = 1024
	batchBytes = 1 << 20
)

// visitor visits one batch of calls on its own goroutine while the next is decoded.
type visitor struct {
	filling []Call
	spare   []Call
	bytes   int
	batches chan []Call
	// done is closed when the goroutine ends. Only then may err be read.
	done chan struct{}
	err  error
}

func startVisitor(visit func(*Call) error) *visitor {
	v := &visitor{batches: make(chan []Call), done: make(chan struct{})}
	go func() {
		defer close(v.done)
		for batch := range v.batches {
			for i := range batch {
				if err := visit(&batch[i]); err != nil {
					v.err = err
					return
				}
			}
			clear(batch) // so that the lines can be garbage collected
		}
	}()
	return v
}

func (v *visitor) add(call Call, bytesRead int) error {
	v.filling = append(v.filling, call)
	v.bytes += bytesRead
	if len(v.filling) < batchCalls && v.bytes < batchBytes {
		return nil
	}
	return v.passOn()
}

// passOn sends the current batch to the goroutine, and reuses the previous batch's slice. That is safe because the channel is
// unbuffered, so the goroutine has finished with the previous batch.
func (v *visitor) passOn() error {
	select {
	case v.batches <- v.filling:
		v.filling, v.spare = v.spare[:0], v.filling
		v.bytes = 0
		return nil
	case <-v.done:
		return v.err
	}
}

// finish waits until every call was visited, or one visit has failed.
func (v *visitor) finish() error {
	_ = v.passOn() // its error is v.err
	close(v.batches)
	<-v.done
	return v.err
}
