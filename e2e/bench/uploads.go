package main

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	uploadCount = 32
	uploadBytes = 24 << 20
	letter      = `"name":"Scan","status":{"code":"final"},"type":{"code":"other"}`
)

// watchUploads has a new server store 32 files of 24 MiB concurrently, while small reads continue.
func (b *bench) watchUploads() {
	file := bytes.Repeat([]byte("x"), uploadBytes)
	multipart := fmt.Appendf(nil, "--b\r\nContent-Disposition: form-data; name=metadata\r\n\r\n"+`{"data":{"attributes":{%s}}}`+
		"\r\n--b\r\nContent-Disposition: form-data; name=content\r\n\r\n%s\r\n--b--\r\n", letter, file)
	asJSON := fmt.Appendf(nil, `{"data":{"attributes":{%s,"contents":"%s"}}}`, letter, base64.StdEncoding.EncodeToString(file))

	results := b.table("32 uploads of 24 MiB at once, which is 768 MiB to store")
	for _, form := range []struct {
		contentType string
		body        []byte
	}{{"multipart/form-data; boundary=b", multipart}, {"application/json", asJSON}} {
		var peaks, totals, reads, slowest []float64
		for range b.rounds {
			s := b.start(product, authorizes)
			began := time.Now()
			readTimes := s.readWhileUploading(form.contentType, form.body)
			totals = append(totals, milliseconds(began))
			peaks = append(peaks, s.miB("VmHWM"))
			reads = append(reads, median(readTimes))
			slowest = append(slowest, slices.Max(readTimes))
			s.stop()
		}
		name, _, _ := strings.Cut(form.contentType, ";")
		results.note(name, "peak MiB", peaks...)
		results.note(name, "all done, ms", totals...)
		results.note(name, "a read meanwhile, ms", reads...)
		results.note(name, "the slowest read, ms", slowest...)
	}
}

// readWhileUploading returns how long each read took.
func (s *server) readWhileUploading(contentType string, body []byte) []float64 {
	token := must(s.token(tokenPath, tokenForm))
	results := make(chan error, uploadCount)
	for range uploadCount {
		go func() { results <- s.upload(token, contentType, body) }()
	}
	var times []float64
	for len(times) == 0 || len(results) < uploadCount {
		began := time.Now()
		must(s.call(claimPath, token, ""))
		times = append(times, milliseconds(began))
		time.Sleep(5 * time.Millisecond)
	}
	for range uploadCount {
		must(0, <-results)
	}
	return times
}

func (s *server) upload(token, contentType string, body []byte) error {
	request, err := http.NewRequest(http.MethodPost, s.url+claimPath+"/documents", bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Content-Type", contentType)
	response, err := (&http.Client{Timeout: 2 * time.Minute}).Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusCreated {
		return fmt.Errorf("an upload gave %d", response.StatusCode)
	}
	return nil
}
