/* A libFuzzer target. The input is a run of frames, each after a byte that gives its length. */
#include "tests/fuzz/fuzz.h"
#include <stdlib.h>
#include <string.h>

#include "firmware/core/crc.h"
#include "firmware/ports/host/board.h"

#define LENGTH_MASK 0x3F
#define FRAME_INTERVAL_US 20000

static void require(bool condition)
{
    if (!condition)
        abort();
}

/* A reply is sound, answers a sound request to this unit, and is never an exception. */
static void exchange(FwHostBoard *board, const uint8_t *frame, size_t size, uint64_t now)
{
    size_t reply_size = fw_host_board_exchange(board, frame, size, now);
    /* With a long UART timeout, a request may have begun in an earlier frame. */
    bool may_be_joined = board->unit.receiver.timeout_us > FRAME_INTERVAL_US;

    if (reply_size > 0) {
        require(reply_size <= FW_FRAME_MAX && fw_crc_check(board->sent, reply_size));
        require(board->sent[0] == board->unit.address);
        require(board->sent[1] == 0x03 || board->sent[1] == 0x10);
        require(may_be_joined || (fw_crc_check(frame, size) && memcmp(board->sent, frame, 2) == 0));
    }
    if (board->restart_due)
        fw_host_board_reset(board, FW_START_NORMAL);
    fw_host_board_feed_sine(board, 1, 50, FW_METER_BLOCK / 4);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t module[FW_MODULE_EEPROM_SIZE] = {0};
    FwHostBoard board;
    uint64_t now = 0;

    fw_host_board_init(&board);
    board.module_eeprom = module;
    for (size_t at = 1; at <= size;) {
        uint8_t repaired[LENGTH_MASK + FW_CRC_SIZE];
        size_t length = data[at - 1] & LENGTH_MASK;

        if (length > size - at)
            length = size - at;
        memcpy(repaired, data + at, length);
        exchange(&board, data + at, length, now += FRAME_INTERVAL_US);
        exchange(&board, repaired, fw_crc_append(repaired, length), now += FRAME_INTERVAL_US);
        at += length + 1;
    }
    return 0;
}
