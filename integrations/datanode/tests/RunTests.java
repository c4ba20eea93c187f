import java.io.PrintStream;
import java.util.List;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.Request;
import org.junit.runner.Result;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;

/** Runs JUnit classes, each given as "CLASS", "CLASS only METHOD..." or "CLASS but METHOD...". */
public final class RunTests {
    public static void main(String[] arguments) throws ClassNotFoundException {
        PrintStream out = System.out;
        System.setOut(System.err);
        boolean passed = true;
        for (String argument : arguments) passed &= run(List.of(argument.split(" +")), out);
        Runtime.getRuntime().halt(passed ? 0 : 1);
    }

    private static boolean run(List<String> words, PrintStream out) throws ClassNotFoundException {
        JUnitCore junit = new JUnitCore();
        junit.addListener(new RunListener() {
            @Override
            public void testStarted(Description test) {
                System.err.println("== " + test);
            }

            @Override
            public void testFailure(Failure failure) {
                out.println("FAILED " + failure.getTestHeader());
                failure.getTrimmedTrace().lines().limit(12).forEach(out::println);
            }
        });
        Result result = junit.run(Request.aClass(Class.forName(words.get(0))).filterWith(new Filter() {
            @Override
            public boolean shouldRun(Description test) {
                return !test.isTest() || words.contains(test.getMethodName().split("\\[")[0]) == words.contains("only");
            }

            @Override
            public String describe() {
                return String.join(" ", words);
            }
        }));
        int failed = result.getFailureCount(), skipped = result.getAssumptionFailureCount();
        out.printf("%s: %d passed, %d failed, %d skipped, in %d s%n", words.get(0),
                result.getRunCount() - failed - skipped, failed, skipped, result.getRunTime() / 1000);
        return result.wasSuccessful();
    }
}
