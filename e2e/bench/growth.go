package main

import (
	"fmt"
	"time"
)

// watchMemory makes a million calls with 10,000 distinct tokens.
func (b *bench) watchMemory() {
	s := b.start(product, authorizes)
	var tokens []byte
	for range 10_000 {
		tokens = fmt.Appendln(tokens, must(s.token(tokenPath, tokenForm)))
	}
	w := b.scripted("tokens", s, claimPath, fmt.Sprintf(`
		local requests, i = {}, 0
		function init() for token in io.lines(%q) do table.insert(requests, wrk.format(nil, nil, {Authorization = "Bearer " .. token})) end end
		function request() i = i %% #requests + 1; return requests[i] end`, b.write("tokens.txt", tokens)))

	fmt.Println("| calls so far | requests/s | memory MiB |\n|--:|--:|--:|")
	for calls := 0; calls < 1_000_000; {
		rate, _, requests := b.load(w, 2*b.seconds)
		calls += requests
		fmt.Printf("| %d | %.0f | %.0f |\n", calls, rate, s.miB("VmRSS"))
	}
}

// claims returns a data file in which a fifth of the claims is on the policy of the sample persona ray.
func claims(count int) []byte {
	file := []byte("policies:\n- {policyNumber: PA-1001}\n")
	for i := range count / 10 {
		file = fmt.Appendf(file, "- {policyNumber: P%d, accountNumber: A%d, producerCode: P-%d, underwriter: uma}\n", i, i, i%100)
	}
	file = append(file, "claims:\n"...)
	for i := range count {
		policy := fmt.Sprint("P", i/10)
		if i%5 == 0 {
			policy = "PA-1001"
		}
		file = fmt.Appendf(file, "- {id: 'cc:%d', policyNumber: %s, lossDate: 2025-03-01, assignedUser: %s, description: Hail}\n", i, policy, []string{"ann", "abe"}[i%2])
	}
	return file
}

// scale runs one server for each size of data, side by side.
func (b *bench) scale() {
	sizes := []int{1_000, 100_000, 1_000_000}
	var workloads []*workload
	var peaks []float64
	for _, size := range sizes {
		s := b.start(product+" --data "+b.write(fmt.Sprint(size, ".yaml"), claims(size)), authorizes)
		peaks = append(peaks, s.miB("VmHWM"))
		workloads = append(workloads, get("page", s, "/claims", must(s.token("/sandbox/tokens", `{"user":"ray"}`))),
			b.scripted(fmt.Sprint("write", size), s, "", fmt.Sprintf(`
				local headers = {Authorization = "Bearer %s", ["Content-Type"] = "application/json"}
				function request() return wrk.format("PATCH", "/claims/cc:" .. math.random(0, %d), headers, '{"data":{"attributes":{"description":"Wind"}}}') end`,
				must(s.token(tokenPath, tokenForm)), size-1)))
	}
	b.interleave(workloads)

	fmt.Println("| claims | start ms | MiB in loading | MiB after load | pages/s | writes/s | reset ms |\n|--:|--:|--:|--:|--:|--:|--:|")
	for i, size := range sizes {
		page, write := workloads[2*i], workloads[2*i+1]
		var resets []float64
		for range 201 {
			must(page.server.call("/claims/cc:1/assign", must(page.server.token(tokenPath, tokenForm)), " "))
			began := time.Now()
			must(page.server.call("/sandbox/reset", "", "{}"))
			resets = append(resets, milliseconds(began))
		}
		fmt.Printf("| %d | %.0f | %.0f | %.0f | %s | %s | %.2f |\n", size, page.server.startMs, peaks[i], page.server.miB("VmRSS"), spread(page.rates), spread(write.rates), median(resets))
	}
}
