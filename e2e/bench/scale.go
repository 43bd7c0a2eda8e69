package main

import (
	"cmp"
	"fmt"
	"time"
)

const largeWarmUpSeconds = 20

// sizedWork is one kind of call, on a random record where it names one.
type sizedWork struct {
	name   string
	method string
	// path and body are Lua expressions, in which n is the number of a claim.
	path string
	body string
	// count is how many records a list must have, so that an empty response is not mistaken for a fast one.
	count int
	asRay bool
}

func sizedWorks() []sizedWork {
	const number = `string.format("000-00-%07d", n)`
	return []sizedWork{
		{name: "filter on id", method: "GET", path: `"/claims?filter=id:eq:cc::" .. n`, count: 1},
		{name: "filter on claimNumber", method: "GET", path: `"/claims?filter=claimNumber:eq:" .. ` + number, count: 1},
		{name: "filter on policyNumber", method: "GET", path: `"/claims?filter=policyNumber:eq:P" .. math.floor(n / 10)`, count: 8},
		{name: "search by number", method: "POST", path: `"/search/claims-v2"`, count: 1,
			body: `'{"data":{"attributes":{"claimNumber":"' .. ` + number + ` .. '"}}}'`},
		{name: "first page by lossDate", method: "GET", path: `"/claims?sort=lossDate"`, count: 25},
		{name: "first page by -lossDate", method: "GET", path: `"/claims?sort=-lossDate"`, count: 25},
		{name: "a policyholder's first page", method: "GET", path: `"/claims"`, count: 25, asRay: true},
		{name: "PATCH of a claim", method: "PATCH", path: `"/claims/cc:" .. n`, body: `'{"data":{"attributes":{"description":"Wind"}}}'`},
	}
}

// scale runs a server on 1,000 claims and one on 1,000,000, side by side.
func (b *bench) scale() {
	results := b.table("As the data grows")
	sizes := []int{1_000, 1_000_000}
	columns := []string{"1,000 claims", "1,000,000 claims"}
	var servers []*server
	for i, size := range sizes {
		s := b.start(product+" --data "+b.write("sized.json", dataAsJSON(size)), authorizes)
		results.note("start from JSON, ms", columns[i], s.startMs)
		results.note("peak in loading, MiB", columns[i], s.miB("VmHWM"))
		servers = append(servers, s)
	}
	// Until a large heap has filled once, each call also pays for memory that the kernel has yet to map.
	b.load(b.sizedWorkload(sizedWorks()[0], servers[1], sizes[1]), largeWarmUpSeconds)
	for _, work := range sizedWorks() {
		small := b.sizedWorkload(work, servers[0], sizes[0])
		large := b.sizedWorkload(work, servers[1], sizes[1])
		b.interleave([]*workload{small, large})
		row := work.name + ", calls/s"
		results.note(row, columns[0], small.rates...)
		results.note(row, columns[1], large.rates...)
		results.note(row, "times the cost", ratios(small.rates, large.rates)...)
	}
	for i, s := range servers {
		results.note("reset, ms", columns[i], s.timeResets()...)
	}
}

func (b *bench) sizedWorkload(work sizedWork, s *server, size int) *workload {
	token := must(s.token(tokenPath, tokenForm))
	if work.asRay {
		token = must(s.token("/sandbox/tokens", `{"user":"ray"}`))
	}
	script := fmt.Sprintf(`
		local headers = {Authorization = "Bearer %s", ["Content-Type"] = "application/json"}
		function request() local n = math.random(0, %d); return wrk.format(%q, %s, headers, %s) end
		`, token, size-1, work.method, work.path, cmp.Or(work.body, "nil"))
	if work.count > 0 {
		check := fmt.Sprintf(`function response(_, _, body) if not body:find('^{"count":%d,') then os.exit(1) end end`, work.count)
		b.load(b.scripted("check", s, "", script+check), 1)
	}
	return b.scripted(fmt.Sprint("work", size), s, "", script)
}

func (s *server) timeResets() []float64 {
	token := must(s.token(tokenPath, tokenForm))
	var times []float64
	for range 201 {
		must(s.call("/claims/cc:1/assign", token, " "))
		began := time.Now()
		must(s.call("/sandbox/reset", "", "{}"))
		times = append(times, milliseconds(began))
	}
	return times
}
