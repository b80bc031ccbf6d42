/* A customer's order: whom the certificate is for, and the settings that the unit leaves with.
 * docs/orders.md describes each key. */
#pragma once

#include "station/profile/profile.h"

#define CS_ORDER_FORMAT 1
#define CS_ORDER_MAX_QUANTITY 1000000
#define CS_ORDER_MAX_SERIALS 10000

typedef struct {
    double low;
    double high;
} CsSpan;

/* What an order does not give (NULL, NAN, 0 or -1) stays as the unit has it. */
typedef struct {
    int address;
    int baud;
    int parity; /* CsParity */
    double ratio;
    int range;
    int input_span;
    int output_span;
    CsSpan *custom_input;
    CsSpan *custom_output;
    CsSpan *saturation;
    double threshold_percent;
    double hysteresis_percent;
    int limit_switch;
} CsOrderSettings;

typedef struct {
    char *number;
    char *customer;
    char *customer_address;
    char *profile;
    int quantity;       /* 0: not given */
    GPtrArray *serials; /* char *, for blank items to take in turn */
    CsOrderSettings *settings;
} CsOrder;

extern const CsShape cs_order_settings_shape;
extern const CsShape cs_order_shape;

CsOrder *cs_order_load(const char *path, GError **error);
void cs_order_free(CsOrder *order);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsOrder, cs_order_free)

/* Checks the serial numbers, and the settings against the manual's ranges and the model. */
gboolean cs_order_check(const CsOrder *order, const CsProfile *profile, GError **error);

void cs_order_apply(const CsOrderSettings *settings, const CsRegisterMap *map, CsState *state);
