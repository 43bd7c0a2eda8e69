package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"time"
)

const instancesPath = "/sandbox/instances"

// compareInstances uses a config with typelists, because those make a server bind its definitions again.
func (b *bench) compareInstances() {
	definitions, _, _ := b.writeTenant(10, 0)
	config := b.write("typelists.yaml", []byte("typelists: {List4: [a, b]}"))
	line := product + " --definitions " + definitions + " --config " + config
	results := b.table("Instances")

	var starts []float64
	for range b.rounds {
		s := b.start(line, authorizes)
		starts = append(starts, s.startMs)
		s.stop()
	}
	s := b.start(line, authorizes)
	results.note("start a server, ms", "", starts...)
	results.note("create an instance, ms", "", s.timeInstances()...)

	token := must(s.token(tokenPath, tokenForm))
	own := s.newInstance()
	onServer := get("the server", s, claimPath, token)
	inInstance := get("an instance", own, claimPath, must(own.token(tokenPath, tokenForm)))
	b.interleave([]*workload{onServer, inInstance})
	results.note("reads in an instance, of the server's own rate", "", ratios(inInstance.rates, onServer.rates)...)
	b.stopAll()

	b.watchInstanceMemory(results, line)
	for _, claims := range []int{1_000, 1_000_000} {
		large := b.start(product+" --data "+b.write("claims.json", dataAsJSON(claims)), authorizes)
		results.note(fmt.Sprintf("create an instance with %s claims, ms", withThousandsSeparators(claims)), "", large.timeInstances()...)
		large.stop()
	}
}

func (b *bench) watchInstanceMemory(results *table, line string) {
	s := b.start(line, authorizes)
	time.Sleep(settlingTime)
	before := s.miB("VmRSS")
	const idle = 900
	for range idle {
		s.newInstance()
	}
	results.note("resident memory of an idle instance, KiB", "", (s.miB("VmRSS")-before)*1024/idle)
	s.stop()

	s = b.start(line, authorizes)
	for used := 1; used <= 100_000; used++ {
		own := s.newInstance()
		must(own.send(http.MethodPost, "/sandbox/clock", "", `{"advance":"1s"}`))
		must(own.callAsUser(http.MethodPatch, claimPath, `{"data":{"attributes":{"description":"Hail"}}}`))
		s.deleteInstance(own)
		if used == 10_000 || used == 100_000 {
			results.note(fmt.Sprintf("MiB after %s have been used and deleted", withThousandsSeparators(used)), "", s.miB("VmRSS"))
		}
	}
}

func (s *server) newInstance() *server {
	var created struct{ URL string }
	must(0, json.Unmarshal(must(s.send(http.MethodPost, instancesPath, "", "")), &created))
	return &server{url: created.URL}
}

func (s *server) deleteInstance(own *server) {
	must(s.send(http.MethodDelete, instancesPath+"/"+path.Base(own.url), "", ""))
}

// callAsUser uses basic authentication, because signing a token would take most of the time.
func (s *server) callAsUser(method, path, body string) ([]byte, error) {
	withUser := server{url: "http://ann:sandbox-secret@" + s.url[len("http://"):]}
	return withUser.send(method, path, "", body)
}

func (s *server) timeInstances() []float64 {
	var times []float64
	for range 500 {
		began := time.Now()
		own := s.newInstance()
		times = append(times, milliseconds(began))
		s.deleteInstance(own)
	}
	return times
}
