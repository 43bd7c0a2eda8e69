package main

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"
)

// watchExport measures an export of an idle server, and then the writes that are made during a second one.
func (b *bench) watchExport() {
	results := b.table("Export")
	for _, size := range []int{10_000, 100_000} {
		column := fmt.Sprint(size, " claims")
		s := b.start(product+" --data "+b.write("export.json", dataAsJSON(size)), authorizes)
		results.note("peak memory before, MiB", column, s.miB("VmHWM"))
		began := time.Now()
		bytes := must(s.export())
		results.note("time, ms", column, milliseconds(began))
		results.note("peak memory after, MiB", column, s.miB("VmHWM"))
		results.note("size, MiB", column, float64(bytes)/(1<<20))

		writes := s.writeDuringExport()
		results.note("writes meanwhile", column, float64(len(writes)))
		results.note("median write meanwhile, ms", column, writes...)
		results.note("slowest write meanwhile, ms", column, slices.Max(writes))
		s.stop()
	}
}

func (s *server) export() (bytes int64, err error) {
	response, err := (&http.Client{Timeout: time.Minute}).Do(must(http.NewRequest(http.MethodGet, s.url+"/sandbox/data", http.NoBody)))
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("the export gave %d", response.StatusCode)
	}
	return io.Copy(io.Discard, response.Body)
}

// writeDuringExport returns how many milliseconds each write took.
func (s *server) writeDuringExport() []float64 {
	token := must(s.token(tokenPath, tokenForm))
	exported := make(chan error, 1)
	go func() {
		_, err := s.export()
		exported <- err
	}()
	var writes []float64
	for {
		began := time.Now()
		must(s.send(http.MethodPatch, claimPath, token, `{"data":{"attributes":{"description":"Changed"}}}`))
		writes = append(writes, milliseconds(began))
		select {
		case err := <-exported:
			return must(writes, err)
		default:
		}
	}
}
