/* What happened to one item in one job. Documents and reports are made from this alone.
 * docs/records.md describes each key. Percentages are of nominal. */
#pragma once

#include "fixtures/bench/bench.h"
#include "station/device/state.h"
#include "station/metrology/decision.h"
#include "station/metrology/sample.h"
#include "station/records/recalibration.h"

#define CS_RECORD_FORMAT 1

typedef enum {
    CS_JOB_CALIBRATE,
    CS_JOB_VERIFY,
    CS_JOB_REWORK,
    CS_JOB_MODULE,
    CS_JOB_CHECK,
    CS_JOB_STUDY,
    CS_JOB_COMMISSION,
} CsJobKind;

/* These serve the bench, so they are no part of a unit's history. In SQL: */
#define CS_JOBS_ON_BENCH "('check', 'study', 'commission')"

static inline gboolean cs_job_is_on_bench(CsJobKind kind)
{
    return kind >= CS_JOB_CHECK;
}

/* Aborted comes first, so that nothing passes by default. */
typedef enum {
    CS_VERDICT_ABORTED,
    CS_VERDICT_FAIL,
    CS_VERDICT_MEASURED,
    CS_VERDICT_PASS,
} CsVerdict;

typedef enum {
    CS_PHASE_AS_FOUND,
    CS_PHASE_AS_LEFT,
} CsPhase;

/* The first two equal CsQuantity. */
typedef enum {
    CS_POINT_VOLTAGE,
    CS_POINT_CURRENT,
    CS_POINT_OUTPUT,
} CsPointQuantity;

typedef enum {
    CS_ROLE_SOURCE,
    CS_ROLE_AMPLIFIER,
    CS_ROLE_COIL,
    CS_ROLE_REFERENCE_METER,
    CS_ROLE_SHUNT,
    CS_ROLE_TRANSFORMER,
    CS_ROLE_REFERENCE_MODULE,
    CS_ROLE_HOST,
    CS_ROLE_OUTPUT_METER,
    CS_ROLE_OUTPUT_SHUNT,
    CS_ROLE_COUNT,
} CsRole;

typedef enum {
    CS_ITEM_UNIT,
    CS_ITEM_HOST,
    CS_ITEM_PAIR,
    CS_ITEM_MODULE,
} CsItemKind;

extern const char *const cs_job_names[];
extern const char *const cs_verdict_names[];
extern const char *const cs_phase_names[];
extern const char *const cs_role_names[];
extern const char *const cs_point_quantity_names[];

typedef struct {
    char *name;
    double standard_percent;
    double degrees; /* NAN for infinitely many */
} CsRecordTerm;

typedef struct {
    CsPhase phase;
    CsPointQuantity quantity;
    double nominal;
    double frequency; /* 0 for the output alone */
    double reference; /* for the output: the value that it should have */
    double reading;   /* for the output: the meter's */
    double error_percent;
    double uncertainty_percent;
    CsVerdict verdict;
    char *unit;
    double level_percent; /* as planned */
    double tolerance_percent;
    double acceptance_percent;
    double coverage_factor;
    int readings;
    GPtrArray *budget;         /* CsRecordTerm */
    int from_attempt;          /* an earlier one of the visit that measured it, or 0 */
    GArray *samples;           /* the single readings; none in the records of release 0.1.0 */
    GArray *reference_samples; /* the reference meter's, as levels at the unit */
    /* These four are 0 where they do not apply. */
    double meter_speed; /* that meter's setting */
    double output_meter_speed;
    double check_deviation;        /* of a check unit from its baseline, in V or A */
    double check_output_deviation; /* of its output, in the point's unit */
} CsPoint;

typedef struct {
    CsPhase phase;
    double nominal;
    double level_percent;
    double frequency;
    char *why;
} CsUntested;

typedef struct {
    CsRole role;
    char *model;
    char *identity;
    CsTraceability trace;
    char *definition_digest;      /* of an instrument */
    CsRecalibration *corrections; /* that were applied, or NULL */
} CsReference;

typedef struct {
    char *name; /* of the register */
    double before;
    double after;
} CsConstantChange;

typedef struct {
    char *return_number;
    char *fault;
    char *repair;
} CsReworkNotes;

typedef struct {
    double temperature_c; /* NAN, like the humidity, if it is not known */
    double humidity_percent;
    gboolean from_sensor;
} CsAmbient;

/* The latest check that the bench had passed. */
typedef struct {
    char *at;     /* NULL: with this very batch */
    char *serial; /* of the check unit */
} CsBenchProof;

typedef struct {
    char *name;
    double value;
    char *unit;
    double min; /* NAN, like `max`, for none */
    double max;
    CsVerdict verdict;
} CsMeasurement;

/* What one of a profile's own steps gave. */
typedef struct {
    char *name;
    CsVerdict verdict;
    gboolean by_hand;
    GPtrArray *digests;      /* of a program's files */
    GPtrArray *measurements; /* CsMeasurement */
    char *note;
} CsStepResult;

/* A visit is all the attempts on an item from its arrival to its certificate. */
typedef struct {
    gboolean is_new;      /* the item has never been in use */
    json_object *arrival; /* the registers at the first attempt; NULL if this is the first */
} CsVisit;

typedef struct {
    char *id;
    CsJobKind job;
    char *serial; /* NULL if the job ended before there was one */
    int attempt;
    CsVisit *visit; /* NULL in the records of release 0.1.0 */
    CsItemKind item;
    CsVerdict verdict;
    char *cause;
    char *reason;
    char *started; /* ISO 8601, with the local offset */
    char *finished;
    gboolean simulated;
    char *operator_name;
    char *bench;
    int slot;
    char *software;
    char *profile;
    char *input;  /* descriptions */
    char *output; /* NULL for a module */
    char *order;
    char *customer;
    char *customer_address;
    CsReworkNotes *rework;
    CsAmbient *ambient;
    double warm_up_s;
    double cycle_s; /* of the whole batch */
    CsRule decision_rule;
    int required_points;   /* how many the verdict rests on */
    GPtrArray *points;     /* CsPoint */
    GPtrArray *not_tested; /* CsUntested */
    int limit_switch;      /* CsVerdict, or -1 if it was not checked */
    GPtrArray *constants;  /* CsConstantChange */
    GPtrArray *references; /* CsReference */
    char *host_record;     /* the id of the calibration that a module's host had */
    GPtrArray *remarks;    /* char * */
    json_object *arrival;  /* the registers as they came, and as they left */
    json_object *departure;
    char *profile_digest; /* of the snapshots in the store */
    char *bench_digest;
    char *register_map_digest;
    CsBenchProof *bench_proof;
    /* For the documents, in their language, and without instructions to the operator. */
    GPtrArray *document_remarks;
    GPtrArray *departures; /* where the profile is laxer than the shipped one */
    char *finding;         /* why the item is faulty, where no point shows it */
    GPtrArray *steps;      /* CsStepResult */
    int required_steps;
} CsRecord;

extern const CsShape cs_term_shape;
extern const CsShape cs_point_shape;
extern const CsShape cs_untested_shape;
extern const CsShape cs_reference_shape;
extern const CsShape cs_constant_change_shape;
extern const CsShape cs_rework_notes_shape;
extern const CsShape cs_bench_proof_shape;
extern const CsShape cs_measurement_shape;
extern const CsShape cs_step_result_shape;
extern const CsShape cs_record_shape;

CsRecord *cs_record_new(void);
void cs_record_free(CsRecord *record);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsRecord, cs_record_free)

/* The members called `keys` of a stored record, quickly. */
CsRecord *cs_record_skim(const char *body, const char *const *keys, const char *origin,
                         GError **error);

/* The registers with which the item began its visit. */
CsState cs_record_received(const CsRecord *record);

/* The phase whose points decide the verdict. */
CsPhase cs_record_deciding_phase(const CsRecord *record);

/* Sets a point's error, acceptance limit and verdict from its other members. */
void cs_point_decide(CsPoint *point, CsRule rule);

/* The spread of one reading, over the record's points that were measured like `point`. */
CsPool cs_record_pool(const CsRecord *record, const CsPoint *point);

/* Works out the spread, the uncertainty and the verdict of all those points anew. */
void cs_record_pool_spread(CsRecord *record, const CsPoint *point);

/* Drops the points after the first `count`, and with them their share in the others' spread. */
void cs_record_keep_points(CsRecord *record, guint count);

/* Sorts the points and derives verdict, cause and reason from them. `failure` is what ended the
 * job early, or NULL. */
void cs_record_conclude(CsRecord *record, const GError *failure);

/* The verdict that the record would get if it ended now. */
CsVerdict cs_record_judge(const CsRecord *record);

gboolean cs_verdict_is_good(CsVerdict verdict);

/* "230.94 V, 50 Hz" or "output 4 mA". */
char *cs_point_describe(const CsPoint *point);

/* The present time as records write it. */
char *cs_record_now(void);
