// SPDX-License-Identifier: GPL-2.0
/*
 * Holding the hardware against the configuration, before any output is trusted
 * to it. Everything here runs under port->control.
 */

#include "core.h"

#define REG_TYPE 8

static bool verify_rail(const struct kbus_station *station,
			const struct kbus_scan *scan, struct kbus_fault *fault)
{
	unsigned int slot, count = 0;

	*fault = (struct kbus_fault){
		.cause = KBUS_CAUSE_MISMATCH,
		.station = 1,
	};

	for (slot = 0; slot < station->nr_terminals; slot++) {
		const struct kbus_terminal *terminal =
			&station->terminals[slot];
		u16 found = count < scan->nr_words ? scan->words[count] : 0;

		if (!terminal->number)
			continue;

		count++;
		if (found && kbus_terminal_matches(terminal, found))
			continue;

		fault->terminal = count;
		fault->expected = kbus_terminal_word(terminal);
		fault->found = found;
		return false;
	}

	if (count < scan->nr_words) {
		fault->terminal = count + 1;
		fault->found = scan->words[count];
		return false;
	}
	return true;
}

/* Whether what the card found fits; if not, @fault is the first difference. */
bool kbus_verify_scan(const struct kbus_config *config,
		      const struct kbus_scan *scan, struct kbus_fault *fault)
{
	struct kbus_fault difference = {
		.cause = KBUS_CAUSE_STATION_COUNT,
		.expected = config->nr_stations,
		.found = scan->nr_stations,
	};

	if (scan->nr_stations == config->nr_stations &&
	    (!scan->listed || verify_rail(config->stations, scan, &difference)))
		return true;

	*fault = difference;
	return false;
}

static int verify_type(const struct kbus_access *access,
		       struct kbus_fault *fault)
{
	const struct kbus_channel *channel = &access->channel;
	u16 found;
	int ret;

	if (channel->channel != 1 || !kbus_register_reachable(channel))
		return 0;

	ret = kbus_register_read(access, REG_TYPE, &found);
	if (!ret && found == channel->type)
		return 0;

	*fault = (struct kbus_fault){
		.cause = KBUS_CAUSE_MISMATCH,
		.terminal = channel->terminal,
		.expected = channel->type,
		.found = found,
	};
	return ret ?: -ENXIO;
}

/* Writes only what differs, since the registers are EEPROM. */
static int verify_registers(const struct kbus_access *access,
			    const struct kbus_setting *setting, u64 mask,
			    struct kbus_fault *fault)
{
	unsigned int number;

	for (number = 0; mask; number++, mask >>= 1) {
		u16 wanted, found;
		int ret;

		if (!(mask & 1))
			continue;

		wanted = setting->registers[number];
		ret = kbus_register_read(access, number, &found);
		if (!ret && found != wanted)
			ret = kbus_register_write(access, number, wanted);
		if (!ret)
			continue;

		*fault = (struct kbus_fault){
			.cause = KBUS_CAUSE_REGISTER,
			.terminal = access->channel.terminal,
			.argument = number,
			.expected = wanted,
			.found = found,
		};
		return ret;
	}
	return 0;
}

/* The registers that @setting configures otherwise than @old does. */
static u64 changed_registers(const struct kbus_setting *setting,
			     const struct kbus_setting *old)
{
	u64 same = setting->register_mask & old->register_mask;
	unsigned int number;

	for (number = 0; same && number < KBUS_REGISTERS; number++)
		if ((same & BIT_ULL(number)) &&
		    setting->registers[number] != old->registers[number])
			same &= ~BIT_ULL(number);
	return setting->register_mask & ~same;
}

/*
 * All types first, in rail order, and no further than the first difference:
 * behind it, a control byte might land on somebody's outputs.
 */
static int verify_station(struct kbus_port *port, unsigned int index,
			  unsigned int rises, const struct kbus_config *old,
			  struct kbus_fault *fault)
{
	const struct kbus_config *config = port->image->config;
	const struct kbus_station *station = &config->stations[index];
	unsigned int end = station->first_channel + station->nr_channels;
	bool identify = !old && !port->scan.listed && !config->no_identify;
	struct kbus_access access = {
		.port = port,
		.checking = !old,
		.rises = rises,
	};
	unsigned int i;
	int ret = 0;

	for (i = station->first_channel; identify && !ret && i < end; i++) {
		kbus_config_channel(config, i, &access.channel);
		ret = verify_type(&access, fault);
	}

	for (i = station->first_channel; !ret && i < end; i++) {
		const struct kbus_setting *setting =
			kbus_config_setting(config, i);
		u64 mask = setting->register_mask;

		if (old)
			mask = changed_registers(setting,
						 kbus_config_setting(old, i));
		if (!mask)
			continue;

		kbus_config_channel(config, i, &access.channel);
		ret = verify_registers(&access, setting, mask, fault);
	}
	return ret;
}

static void verify_and_judge(struct kbus_port *port, unsigned int index,
			     const struct kbus_config *old)
{
	struct kbus_station_status *station = &port->image->stations[index];
	enum kbus_station_state state = old ? KBUS_STATION_STATE_UP :
					      KBUS_STATION_STATE_CHECKING;
	struct kbus_fault fault;
	unsigned int rises;
	bool due;
	int ret;

	raw_spin_lock_irq(&port->lock);
	due = station->state == state;
	rises = station->rises;
	raw_spin_unlock_irq(&port->lock);
	if (!due)
		return;

	ret = verify_station(port, index, rises, old, &fault);

	/* If it was down meanwhile, the result is about hardware of the past. */
	raw_spin_lock_irq(&port->lock);
	if (station->state == state && station->rises == rises) {
		if (ret)
			kbus_station_reject(port, index, &fault);
		else if (!old)
			kbus_station_accept(port, index);
	}
	raw_spin_unlock_irq(&port->lock);
}

/*
 * Checks the stations that are waiting for it. With @old, a configuration of
 * the same layout, it instead gives running stations their new register values.
 */
void kbus_verify_stations(struct kbus_port *port, const struct kbus_config *old)
{
	unsigned int i;

	lockdep_assert_held(&port->control);

	for (i = 0; i < port->image->config->nr_stations; i++)
		verify_and_judge(port, i, old);
}
