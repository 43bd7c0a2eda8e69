// Run this test with: cloudapi run --refuse all -- mvn test
// It requires only Java 11 and JUnit 5. In your own tests, parse the responses with your JSON library.
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.Base64;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ClaimsTest {
    static final String URL = Objects.requireNonNull(System.getenv("CLOUDAPI_URL"),
            "CLOUDAPI_URL is not set; start this test with cloudapi run");
    static final String CONTROL_TOKEN = System.getenv("CLOUDAPI_CONTROL_TOKEN"); // null if the server has no control token
    static final HttpClient HTTP = HttpClient.newHttpClient();

    @Test
    void theBillingServiceReadsAClaimAndMayNotReadDocuments() throws Exception {
        String token = getToken();

        String claim = send(request("/rest/claim/v1/claims/cc:101?fields=claimNumber", token), 200);
        assertEquals("000-00-000001", member(claim, "claimNumber"));

        send(request("/rest/claim/v1/claims/cc:101/documents", token), 403);

        String calls = send(request("/sandbox/calls?method=GET&path=/claim/v1/claims/*", CONTROL_TOKEN), 200);
        assertEquals("fields=claimNumber", member(calls, "query"));
        assertEquals("[redacted]", member(calls, "Authorization"));
    }

    @AfterEach
    void reset() throws Exception {
        send(request("/sandbox/reset", CONTROL_TOKEN).POST(BodyPublishers.noBody()), 200);
    }

    static String getToken() throws Exception {
        String credentials = Base64.getEncoder().encodeToString("acme_externalbillingapp:sandbox-secret".getBytes(UTF_8));
        String form = "grant_type=client_credentials&scope=pc.service+scp.pc.acme_externalbillingapp";
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(System.getenv("CLOUDAPI_TOKEN_URL")))
                .header("Authorization", "Basic " + credentials)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString(form));
        return member(send(request, 200), "access_token");
    }

    static HttpRequest.Builder request(String path, String token) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(URL + path));
        return token == null ? request : request.header("Authorization", "Bearer " + token);
    }

    static String send(HttpRequest.Builder request, int expectedStatus) throws Exception {
        HttpResponse<String> response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
        assertEquals(expectedStatus, response.statusCode(), response.body());
        return response.body();
    }

    /** Returns the value of the first string property with this name, at any depth of the JSON. */
    static String member(String json, String name) {
        Matcher matcher = Pattern.compile("\"" + name + "\":\"([^\"]*)\"").matcher(json);
        assertTrue(matcher.find(), "the response has no property " + name + ": " + json);
        return matcher.group(1);
    }
}
