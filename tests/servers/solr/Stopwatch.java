import org.apache.solr.handler.component.ResponseBuilder;
import org.apache.solr.handler.component.SearchComponent;

/** Times the components before it in nanoseconds, since QTime is cut down to whole milliseconds. */
public final class Stopwatch extends SearchComponent {
    public Stopwatch() {}

    @Override
    public void prepare(ResponseBuilder rb) {
        rb.req.getContext().put(this, System.nanoTime());
    }

    @Override
    public void process(ResponseBuilder rb) {
        rb.rsp.add("nanos", System.nanoTime() - (long) rb.req.getContext().get(this));
    }

    @Override
    public String getDescription() {
        return "stopwatch";
    }
}
