#include "base/message.h"
#include "commands/mount/serve.h"

void serve_require(void)
{
    fail("this berth was built without FUSE; install libfuse3-dev and fuse3, and build it again "
         "with -Dfuse=enabled");
}

void serve(struct remote *remote, const struct mounting *mounting)
{
    (void)remote;
    (void)mounting;
    serve_require();
}
