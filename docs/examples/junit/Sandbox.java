// Copy this file into your tests. It requires only Java 11 and JUnit 5.
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Gives each test a private sandbox, so that tests can run in parallel. Register it in a field that is not static. */
class Sandbox implements BeforeEachCallback, AfterEachCallback {
    static final HttpClient HTTP = HttpClient.newHttpClient();
    private static final String SERVER = Objects.requireNonNull(System.getenv("CLOUDAPI_URL"),
            "CLOUDAPI_URL is not set; start the tests with cloudapi run");
    private static final String CONTROL_TOKEN = System.getenv("CLOUDAPI_CONTROL_TOKEN"); // null if the server has none

    String url;
    String tokenUrl;
    private String id;

    @Override
    public void beforeEach(ExtensionContext context) throws Exception {
        String instance = send("POST", SERVER + "/sandbox/instances", "");
        id = member(instance, "id");
        url = member(instance, "url");
        tokenUrl = member(instance, "tokenUrl");
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        send("DELETE", SERVER + "/sandbox/instances/" + id, "");
    }

    /** Calls one of this sandbox's control routes, such as "clock" or "faults". */
    String control(String method, String route, String json) throws Exception {
        return send(method, url + "/sandbox/" + route, json);
    }

    private static String send(String method, String uri, String json) throws Exception {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(uri)).method(method, HttpRequest.BodyPublishers.ofString(json));
        if (CONTROL_TOKEN != null) {
            request.header("Authorization", "Bearer " + CONTROL_TOKEN);
        }
        HttpResponse<String> response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
        assertEquals(200, response.statusCode(), response.body());
        return response.body();
    }

    /** Returns the first string property with this name, at any depth. In your own tests, use your JSON library. */
    static String member(String json, String name) {
        Matcher matcher = Pattern.compile("\"" + name + "\":\"([^\"]*)\"").matcher(json);
        assertTrue(matcher.find(), "the response has no property " + name + ": " + json);
        return matcher.group(1);
    }
}
