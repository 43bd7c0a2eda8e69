package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	claimPath = "/claims/cc:101"
	tokenPath = "/oauth2/default/v1/token" //nolint:gosec // a path
	tokenForm = "grant_type=client_credentials&client_id=acme_fullaccess&client_secret=sandbox-secret"
	formType  = "application/x-www-form-urlencoded"
)

type server struct {
	url     string
	command *exec.Cmd
	// startMs is the time from the start of the process to its first 200.
	startMs float64
}

// start runs a command line, with a free port for PORT and its output discarded, until ready succeeds.
func (b *bench) start(line string, ready func(*server) error) *server {
	probe := must(net.Listen("tcp", "127.0.0.1:0"))
	_, port, _ := net.SplitHostPort(probe.Addr().String())
	must(port, probe.Close())
	s := &server{url: "http://127.0.0.1:" + port, command: b.command(b.folder, strings.Fields(strings.ReplaceAll(line, "PORT", port))...)}
	began := time.Now()
	must(s, s.command.Start())
	b.running = append(b.running, s)
	for err := ready(s); err != nil; err = ready(s) {
		if b.ctx.Err() != nil || time.Since(began) > 3*time.Minute {
			panic(fmt.Errorf("%s did not start: %w", line, err))
		}
		time.Sleep(time.Millisecond + time.Since(began)/200)
	}
	s.startMs = milliseconds(began)
	return s
}

func (s *server) stop() {
	if s.command.ProcessState == nil {
		_, _ = s.command.Process.Kill(), s.command.Wait() // the error is that it was killed
	}
}

func (b *bench) stopAll() {
	for _, s := range b.running {
		s.stop()
	}
	b.running = nil
}

// call is a GET, or with a body a POST.
func (s *server) call(path, token, body string) ([]byte, error) {
	if body == "" {
		return s.send(http.MethodGet, path, token, "")
	}
	return s.send(http.MethodPost, path, token, body)
}

// send treats any status other than 200 and 201 as an error.
func (s *server) send(method, path, token, body string) ([]byte, error) {
	request := must(http.NewRequest(method, s.url+path, strings.NewReader(body)))
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	if body != "" {
		request.Header.Set("Content-Type", formType)
	}
	if strings.HasPrefix(body, "{") {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := (&http.Client{Timeout: time.Minute}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK && response.StatusCode != http.StatusCreated {
		err = fmt.Errorf("%s gave %d: %s", path, response.StatusCode, answer)
	}
	return answer, err
}

func (s *server) token(path, body string) (string, error) {
	answer, err := s.call(path, "", body)
	if err != nil {
		return "", err
	}
	var reply struct {
		Token string `json:"access_token"`
	}
	err = json.Unmarshal(answer, &reply)
	return reply.Token, err
}

// authorizes checks that the product is ready: it issues a token, and accepts it.
func authorizes(s *server) error {
	token, err := s.token(tokenPath, tokenForm)
	if err == nil {
		_, err = s.call(claimPath, token, "")
	}
	return err
}

// respondsTo returns the check that another server is ready: it returns the claim to a caller with this token.
func respondsTo(token string) func(*server) error {
	return func(s *server) error {
		_, err := s.call(claimPath, token, "")
		return err
	}
}

// miB reads VmRSS, the resident memory, or VmHWM, its peak.
func (s *server) miB(key string) float64 {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", s.command.Process.Pid)))
	return must(strconv.ParseFloat(find(key+`:\s+(\d+) kB`, string(status)), 64)) / 1024
}

func find(pattern, text string) string {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		panic(fmt.Errorf("no %s in: %s", pattern, text))
	}
	return match[1]
}

// workload is one kind of request to one server, and the results of its runs.
type workload struct {
	name        string
	server      *server
	wrk         []string
	rates, p99s []float64
}

func get(name string, s *server, path, token string) *workload {
	return &workload{name: name, server: s, wrk: []string{"-H", "Authorization: Bearer " + token, s.url + path}}
}

func (b *bench) scripted(name string, s *server, path, lua string) *workload {
	return &workload{name: name, server: s, wrk: []string{"-s", b.write(name+".lua", []byte(lua)), s.url + path}}
}

// load runs wrk once, on 16 connections.
func (b *bench) load(w *workload, seconds int) (rate, p99 float64, requests int) {
	report := b.execute(b.folder, append([]string{"wrk", "-t1", "-c16", fmt.Sprintf("-d%ds", seconds), "--latency"}, w.wrk...)...)
	if regexp.MustCompile(`Non-2xx|(connect|read|write) [1-9]`).MatchString(report) {
		panic(fmt.Errorf("%s failed under load: %s", w.name, report))
	}
	return must(strconv.ParseFloat(find(`Requests/sec:\s+(\S+)`, report), 64)), must(time.ParseDuration(find(`\s99%\s+(\S+)`, report))).Seconds() * 1000,
		must(strconv.Atoi(find(`(\d+) requests in`, report)))
}

// interleave runs the workloads in turn, round after round, so that noise affects them equally.
// The first round only warms them up.
func (b *bench) interleave(workloads []*workload) {
	for round := range b.rounds + 1 {
		for _, w := range workloads {
			if rate, p99, _ := b.load(w, b.seconds); round > 0 {
				w.rates, w.p99s = append(w.rates, rate), append(w.p99s, p99)
			}
		}
	}
}
