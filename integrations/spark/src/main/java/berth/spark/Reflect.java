package berth.spark;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** For what is private, or has one type under Scala 2.12 and another under 2.13. */
final class Reflect {
    private static final ClassValue<Map<String, Method>> GETTERS =
            new ClassValue<Map<String, Method>>() {
                @Override
                protected Map<String, Method> computeValue(Class<?> type) {
                    return new ConcurrentHashMap<>();
                }
            };

    private Reflect() {}

    static Field field(Class<?> type, String name) throws NoSuchFieldException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }

    /** Call a method that takes nothing. */
    static Object get(Object object, String name) throws ReflectiveOperationException {
        Map<String, Method> known = GETTERS.get(object.getClass());
        Method method = known.get(name);
        if (method == null) {
            method = object.getClass().getMethod(name);
            known.put(name, method);
        }
        return method.invoke(object);
    }

    /** For a proxy, which must throw what the method threw. */
    static Object forward(Object target, Method method, Object[] arguments) throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    /** The members of an array or a Scala collection; or else the object alone. */
    static List<Object> members(Object object) {
        if (object instanceof Object[]) return Arrays.asList((Object[]) object);
        List<Object> members = new ArrayList<>();
        if (object instanceof scala.collection.Iterable) {
            scala.collection.Iterator<?> each = ((scala.collection.Iterable<?>) object).iterator();
            while (each.hasNext()) members.add(each.next());
        } else {
            members.add(object);
        }
        return members;
    }
}
