// SPDX-License-Identifier: GPL-2.0
/*
 * Those who drive outputs, and keep a diary of it. The two programs are processes.
 * SIGUSR1 makes one fork, and SIGUSR2 makes it release its outputs for a while.
 */

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "campaign.h"

#define MAX_ACTS     100000
#define MAX_CHANNELS 64
#define SHARED_SIZE \
	(OWNERS * (sizeof(struct diary) + MAX_ACTS * sizeof(struct act)))

/* In periods. */
#define BUSY_WATCHDOG 5
#define LAZY_WATCHDOG 16
#define LAZY_PAUSE    12
#define CHILD_LIFE    24

struct program {
	const struct plant *plant;
	enum owner owner;
	struct diary *diary;
	uint64_t random;
	struct bkt_port *port;
	struct bkt_channel channels[MAX_CHANNELS];
	size_t count;
};

static volatile sig_atomic_t order;

static struct act *act_begin(struct diary *diary, int kind, int64_t begin_ns)
{
	struct act *act = &diary->acts[diary->count];

	if (diary->count == MAX_ACTS)
		die("an owner's diary is full");
	*act = (struct act){ { begin_ns, NEVER }, kind };
	/* It may be killed at any instruction. */
	__atomic_store_n(&diary->count, diary->count + 1, __ATOMIC_RELEASE);
	return act;
}

static int act_end(struct act *act, int result)
{
	if (result)
		act->kind = ACT_END;
	act->when.end_ns = now_ns();
	return result;
}

/* Returns @result, if that is nothing worse than a port that comes and goes. */
static int expect(int result)
{
	if (result && result != -ESTALE && result != -ENODEV &&
	    result != -ENOENT && result != -ENODATA && result != -ENXIO)
		die("an owner: %s", bkt_last_error());
	return result;
}

static int find_channels(struct program *p)
{
	int ret = bkt_port_open(p->plant->port, BKT_READ_WRITE, &p->port);
	char address[16];

	p->count = 0;
	for (size_t i = 0; i < p->plant->nr_outputs; i++) {
		const struct probe *output = &p->plant->outputs[i];

		if (output->owner != p->owner)
			continue;
		for (unsigned int bit = 0; !ret && bit < (output->bits ?: 1);
		     bit++)
			ret = bkt_port_find(p->port,
					    plant_address(output, bit, address),
					    &p->channels[p->count++]);
	}
	return expect(ret);
}

/* What it has not claimed, it fills with noise. */
static void set_outputs(struct program *p, size_t number)
{
	const struct bkt_channel *channel = p->channels;

	memset(bkt_port_outputs(p->port), (int)draw(&p->random, 256),
	       bkt_port_info(p->port)->output_size);
	for (size_t i = 0; i < p->plant->nr_outputs; i++) {
		const struct probe *output = &p->plant->outputs[i];
		uint32_t value = oracle_value(output, number);

		if (output->owner != p->owner)
			continue;
		if (!output->bits)
			expect(bkt_port_set(p->port, channel++, value));
		for (unsigned int bit = 0; bit < output->bits; bit++)
			expect(bkt_port_set(p->port, channel++,
					    value >> bit & 1));
	}
}

static int commit(struct program *p)
{
	struct act *act;
	int ret;

	set_outputs(p, p->diary->count);
	act = act_begin(p->diary, ACT_COMMIT, now_ns());
	ret = act_end(act, bkt_port_commit(p->port));
	return ret == -ETIME ? bkt_port_rearm(p->port) : ret;
}

/* It tries to drive its parent's outputs, and may outlive it with the file open. */
static void be_forked_child(struct program *p)
{
	size_t size = bkt_port_info(p->port)->output_size;
	uint8_t *outputs = bkt_port_outputs(p->port);

	memset(outputs, 0x6b, size);
	if (!bkt_port_commit(p->port) ||
	    pwrite(bkt_port_fd(p->port), outputs, size, 0) >= 0)
		p->diary->usurped = true;
	pass(draw(&p->random, CHILD_LIFE) * p->plant->period_ns);
	_exit(0);
}

static int take_a_break(struct program *p)
{
	struct act *act = act_begin(p->diary, ACT_END, now_ns());
	int ret =
		act_end(act, bkt_port_release(p->port, p->channels, p->count));

	pass(draw(&p->random, LAZY_PAUSE) * p->plant->period_ns);
	return ret ?: bkt_port_claim(p->port, p->channels, p->count);
}

static int await_turn(struct program *p)
{
	int ret = 0, signal;

	if (p->owner == BUSY)
		ret = bkt_port_wait(p->port, BKT_FOREVER);
	else
		pass(draw(&p->random, LAZY_PAUSE * 100) * p->plant->period_ns /
		     100);

	signal = __atomic_exchange_n(&order, 0, __ATOMIC_RELAXED);
	if (signal == SIGUSR1 && !fork())
		be_forked_child(p);
	if (signal == SIGUSR2)
		return take_a_break(p);
	return ret;
}

static void use_port(struct program *p)
{
	struct act *act;
	int ret;

	ret = find_channels(p)						    ?:
		      bkt_port_set_watchdog(p->port, p->diary->watchdog_ns) ?:
		      bkt_port_claim(p->port, p->channels, p->count);
	while (!expect(ret))
		ret = await_turn(p) ?: commit(p);

	act = act_begin(p->diary, ACT_END, now_ns());
	bkt_port_close(p->port);
	act_end(act, 0);
	p->port = NULL;
}

static void take_order(int signal)
{
	order = signal;
}

void owner_start(struct round *round, enum owner owner)
{
	struct program p = { &round->plant, owner, &round->diaries[owner],
			     draw(&round->random, UINT32_MAX) };
	cpu_set_t cpus;

	/* The child must find these in place, and no lock of the observer's held. */
	signal(SIGUSR1, take_order);
	signal(SIGUSR2, take_order);
	pthread_mutex_lock(&round->observer.lock);
	round->pids[owner] = fork();
	pthread_mutex_unlock(&round->observer.lock);
	assert_errno(round->pids[owner], 0);
	if (round->pids[owner])
		return;

	/* The model's files would keep the card from being removed. */
	closefrom(STDERR_FILENO + 1);
	signal(SIGCHLD, SIG_IGN);
	CPU_ZERO(&cpus);
	CPU_SET(draw(&p.random, 2), &cpus);
	sched_setaffinity(0, sizeof(cpus), &cpus);
	for (;;) {
		use_port(&p);
		pass(4 * p.plant->period_ns);
	}
}

void owner_order(struct round *round, enum owner owner, int signal)
{
	assert_errno(kill(round->pids[owner], signal), 0);
}

/* Returns whether it was still running. */
static bool end_program(struct round *round, enum owner owner)
{
	struct diary *diary = &round->diaries[owner];
	int64_t begin_ns = now_ns();
	struct act *act;
	int status = 0;

	kill(round->pids[owner], SIGKILL);
	waitpid(round->pids[owner], &status, 0);
	round->pids[owner] = 0;

	act = act_begin(diary, ACT_END, begin_ns);
	act_end(act, 0);
	if (act > diary->acts && act[-1].when.end_ns == NEVER)
		act[-1].when.end_ns = act->when.end_ns;
	return WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
}

void owner_kill(struct round *round, enum owner owner)
{
	assert_true(end_program(round, owner));
}

bool owner_use_hand(struct round *round, bool hold)
{
	struct program p = { &round->plant, HAND, &round->diaries[HAND] };
	const struct probe *output = round->plant.outputs;
	int ret = find_channels(&p);
	uint32_t value;
	struct act *act;

	while (output->owner != HAND)
		output++;
	value = oracle_value(output, p.diary->count);

	if (!ret) {
		act = act_begin(p.diary, hold ? ACT_COMMIT : ACT_END, now_ns());
		ret = act_end(act,
			      hold ? bkt_port_hold(p.port, p.channels, value) :
				     bkt_port_unhold(p.port, p.channels));
	}
	bkt_port_close(p.port);
	return !ret;
}

void owners_start(struct round *round)
{
	struct diary *diaries = mmap(NULL, SHARED_SIZE, PROT_READ | PROT_WRITE,
				     MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	assert_ptr_not_equal(diaries, MAP_FAILED);
	for (size_t i = 0; i < OWNERS; i++)
		diaries[i].acts = (struct act *)&diaries[OWNERS] + i * MAX_ACTS;
	diaries[BUSY].watchdog_ns = BUSY_WATCHDOG * round->plant.period_ns;
	diaries[LAZY].watchdog_ns = LAZY_WATCHDOG * round->plant.period_ns;
	round->diaries = diaries;

	owner_start(round, BUSY);
	owner_start(round, LAZY);
}

void owners_stop(struct round *round)
{
	owner_kill(round, BUSY);
	owner_kill(round, LAZY);
	assert_false(round->diaries[BUSY].usurped);
	assert_false(round->diaries[LAZY].usurped);
}

void owners_free(struct round *round)
{
	for (enum owner owner = 0; owner < OWNERS; owner++)
		if (round->pids[owner] > 0)
			end_program(round, owner);
	if (round->diaries)
		munmap(round->diaries, SHARED_SIZE);
}
