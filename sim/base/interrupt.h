/* Last words after Ctrl-C, from a thread of their own, since the work may not be able to stop. */
#ifndef SIM_BASE_INTERRUPT_H
#define SIM_BASE_INTERRUPT_H

/* Until interrupt_unwatch, SIGINT first calls `finish` and then does what it would have done. A
 * second one ends the program at once. One watch at a time. */
void interrupt_watch(void (*finish)(void *context), void *context);

/* Does not return if there has been an interrupt. */
void interrupt_unwatch(void);

#endif
