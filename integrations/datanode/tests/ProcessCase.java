import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.After;

/** A NameNode in the test's process, and DataNodes that can be killed. */
public abstract class ProcessCase extends Case {
    private final List<NodeProcess> nodes = new ArrayList<>();

    /** It is not yet started. */
    NodeProcess node() throws IOException {
        if (cluster == null) start(0);
        nodes.add(new NodeProcess(folder.newFolder(), cluster.getConfiguration(0)));
        return nodes.get(nodes.size() - 1);
    }

    @After
    public void killAll() throws InterruptedException {
        for (NodeProcess node : nodes) node.kill();
    }
}
