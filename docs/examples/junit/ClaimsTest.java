// Run these tests with: cloudapi run --refuse all -- mvn test -Djunit.jupiter.execution.parallel.enabled=true
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class ClaimsTest {
    static final String CLAIM = "/rest/claim/v1/claims/cc:101";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void theBillingServiceReadsAClaimAndMayNotReadDocuments() throws Exception {
        String token = getToken("acme_externalbillingapp");

        String claim = send(request(CLAIM + "?fields=claimNumber", token), 200);
        assertEquals("000-00-000001", Sandbox.member(claim, "claimNumber"));

        send(request(CLAIM + "/documents", token), 403);

        String calls = sandbox.control("GET", "calls?method=GET&path=/claim/v1/claims/*", "");
        assertEquals("fields=claimNumber", Sandbox.member(calls, "query"));
        assertEquals("[redacted]", Sandbox.member(calls, "Authorization"));
    }

    @Test
    void aTokenExpires() throws Exception {
        String token = getToken("acme_externalbillingapp");

        sandbox.control("POST", "clock", "{\"advance\":\"2h\"}");
        send(request(CLAIM, token), 401);
    }

    @Test
    void aChangeIsStored() throws Exception {
        String token = getToken("acme_fullaccess");

        String change = "{\"data\":{\"attributes\":{\"description\":\"Hail\"}}}";
        send(request(CLAIM, token).header("Content-Type", "application/json").method("PATCH", BodyPublishers.ofString(change)), 200);
        assertEquals("Hail", Sandbox.member(send(request(CLAIM, token), 200), "description"));
    }

    // The rest stands in for your own client, which needs only sandbox.url and sandbox.tokenUrl.

    String getToken(String clientId) throws Exception {
        String credentials = Base64.getEncoder().encodeToString((clientId + ":sandbox-secret").getBytes(UTF_8));
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(sandbox.tokenUrl))
                .header("Authorization", "Basic " + credentials)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString("grant_type=client_credentials&scope=pc.service+scp.pc." + clientId));
        return Sandbox.member(send(request, 200), "access_token");
    }

    HttpRequest.Builder request(String path, String token) {
        return HttpRequest.newBuilder(URI.create(sandbox.url + path)).header("Authorization", "Bearer " + token);
    }

    static String send(HttpRequest.Builder request, int expectedStatus) throws Exception {
        HttpResponse<String> response = Sandbox.HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
        assertEquals(expectedStatus, response.statusCode(), response.body());
        return response.body();
    }
}
