#include "commands/mount/owners.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <unistd.h>

enum { ROOM = 32 << 10 }; /* a group's record lists its members */

uid_t user_number(const char *name)
{
    char room[ROOM];
    struct passwd record, *found = NULL;
    getpwnam_r(name, &record, room, sizeof room, &found);
    return found ? found->pw_uid : getuid();
}

gid_t group_number(const char *name)
{
    char room[ROOM];
    struct group record, *found = NULL;
    getgrnam_r(name, &record, room, sizeof room, &found);
    return found ? found->gr_gid : getgid();
}

int owners_change(struct remote *remote, const char *path, uid_t user, gid_t group)
{
    struct entry now;
    int error = remote_status(remote, path, &now);
    if (error)
        return error;
    char user_room[ROOM], group_room[ROOM];
    struct passwd user_record, *new_user = NULL;
    struct group group_record, *new_group = NULL;
    if (user != (uid_t)-1 && user != user_number(now.owner) &&
        (getpwuid_r(user, &user_record, user_room, ROOM, &new_user) != 0 || !new_user))
        return EINVAL;
    if (group != (gid_t)-1 && group != group_number(now.group) &&
        (getgrgid_r(group, &group_record, group_room, ROOM, &new_group) != 0 || !new_group))
        return EINVAL;
    if (!new_user && !new_group)
        return 0;
    return remote_chown(remote, path, new_user ? new_user->pw_name : NULL,
                        new_group ? new_group->gr_name : NULL);
}
