// Posts a JSON request, or uploads a table, with nothing but the JDK (11 or later). It prints the answer.
//
//     java examples/Forecast.java http://localhost:8000 examples/returns.xlsx

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

public class Forecast {
    public static void main(String[] arguments) throws Exception {
        String route = arguments[0] + "/predict-returns";
        Path file = Path.of(arguments[1]);
        HttpRequest.Builder request = file.toString().endsWith(".json") ? json(route, file) : upload(route, file);
        if (System.getenv("FIELDCAST_KEY") != null) {
            request.header("X-API-Key", System.getenv("FIELDCAST_KEY"));
        }
        HttpResponse<byte[]> response =
                HttpClient.newHttpClient().send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
        System.out.write(response.body());
        System.out.flush();
        System.exit(response.statusCode() == 200 ? 0 : 1);
    }

    static HttpRequest.Builder json(String route, Path file) throws Exception {
        return HttpRequest.newBuilder(URI.create(route))
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofFile(file));
    }

    static HttpRequest.Builder upload(String route, Path file) throws Exception {
        String boundary = UUID.randomUUID().toString();
        String head = "--" + boundary + "\r\nContent-Disposition: form-data; name=\"file\"; filename=\""
                + file.getFileName() + "\"\r\n\r\n";
        String tail = "\r\n--" + boundary + "--\r\n";
        return HttpRequest.newBuilder(URI.create(route + "/upload"))
                .header("Content-Type", "multipart/form-data; boundary=" + boundary)
                .POST(BodyPublishers.ofByteArrays(
                        List.of(head.getBytes(UTF_8), Files.readAllBytes(file), tail.getBytes(UTF_8))));
    }
}
