#include "tools/gstreamer/settings.h"

typedef enum { kNumber, kFlag, kChoice, kText, kQuality } Kind;

/* Numbers, flags and choices are stored as an int, and are 0 by default. The quality is a float and
 * the flag that turns it on. */
typedef struct {
  const char* name;
  gsize offset;
  Kind kind;
  int most;
  const GEnumValue* choices;
  const char* blurb;
} Setting;

static const GEnumValue kConventions[] = {{BEARING_CONVENTION_AMBIX, "ACN order, SN3D", "ambix"},
                                          {BEARING_CONVENTION_N3D, "ACN order, N3D", "n3d"},
                                          {BEARING_CONVENTION_FUMA, "Furse-Malham", "fuma"},
                                          {0}};
static const GEnumValue kAnalyses[] = {{BEARING_ANALYSIS_GREEDY, "Greedy search", "greedy"},
                                       {BEARING_ANALYSIS_MUSIC, "MUSIC", "music"},
                                       {BEARING_ANALYSIS_MPDR, "MPDR", "mpdr"},
                                       {0}};

#define AT(field) offsetof(Settings, coding.field)
static const Setting kSettings[] = {
    {"bitrate", AT(bitrate), kNumber, G_MAXINT, NULL, "Bits per second; 0 follows from the input"},
    {"quality", AT(quality), kQuality, 10, NULL, "From 0 to 10, in place of a bitrate; -1 is off"},
    {"stereo", AT(stereo), kFlag, 0, NULL,
     "Add a stereo mix for other Opus players, which otherwise get silence"},
    {"mix", offsetof(Settings, mix), kText, 0, NULL,
     "Add this mix: cardioids, binaural, or the path of your own stereo master"},
    {"mix-bitrate", AT(mix_bitrate), kNumber, G_MAXINT, NULL,
     "Add a mix of so many bits per second, which the bitrate includes if it is set"},
    {"format-version", AT(format_version), kNumber, 255, NULL, "Of the bitstream; 0 is the newest"},
    {"slots", AT(slots), kNumber, BEARING_MAX_SOURCES, NULL,
     "One more than the most sources in a band; 0 follows from the bitrate"},
    {"low-delay", AT(low_delay), kFlag, 0, NULL, "Packets of 20 ms, not 40"},
    {"cbr", AT(cbr), kFlag, 0, NULL, "Keep every packet within the bitrate"},
    {"all-key", AT(all_key), kFlag, 0, NULL, "Make every packet a key packet, for lossy networks"},
    {"convention", AT(convention), kChoice, 0, kConventions, "Of Ambisonic input"},
    {"array", AT(array), kText, 0, NULL, "The input is the capsules of this preset or array file"},
    {"layout", AT(layout), kText, 0, NULL,
     "The input is a mix for these loudspeakers: 5.1, 7.1.4, a layout file or L,C,R,Ls,Rs,LFE"},
    {"analysis", AT(analysis), kChoice, 0, kAnalyses, "How directions are found"},
    {"threads", AT(threads), kNumber, 64, NULL, "More than one adds a packet of delay"},
};
#undef AT

static GParamSpec* make_spec(const Setting* setting) {
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  const char *name = setting->name, *blurb = setting->blurb;
  if (setting->kind == kNumber)
    return g_param_spec_int(name, name, blurb, 0, setting->most, 0, flags);
  if (setting->kind == kFlag) return g_param_spec_boolean(name, name, blurb, FALSE, flags);
  if (setting->kind == kText) return g_param_spec_string(name, name, blurb, NULL, flags);
  if (setting->kind == kQuality) {
    return g_param_spec_float(name, name, blurb, -1, (float)setting->most, -1, flags);
  }
  g_autofree char* type_name = g_strconcat("GstBearingEnc-", name, NULL);
  return g_param_spec_enum(name, name, blurb, g_enum_register_static(type_name, setting->choices),
                           0, flags);
}

/* IDs count from 1. */
void install_settings(GObjectClass* object_class) {
  for (guint i = 0; i < G_N_ELEMENTS(kSettings); ++i) {
    g_object_class_install_property(object_class, i + 1, make_spec(&kSettings[i]));
  }
}

void set_setting(Settings* settings, guint id, const GValue* value) {
  const Setting* setting = &kSettings[id - 1];
  void* field = G_STRUCT_MEMBER_P(settings, setting->offset);
  if (field == &settings->coding.convention) settings->convention_is_set = TRUE;
  if (setting->kind == kText) {
    g_free(*(char**)field);
    *(char**)field = g_value_dup_string(value);
  } else if (setting->kind == kQuality) {
    settings->coding.constant_quality = g_value_get_float(value) >= 0;
    settings->coding.quality = MAX(g_value_get_float(value), 0);
  } else {
    g_auto(GValue) number = G_VALUE_INIT;
    g_value_transform(value, g_value_init(&number, G_TYPE_INT));
    *(int*)field = g_value_get_int(&number);
  }
}

void get_setting(Settings* settings, guint id, GValue* value) {
  const Setting* setting = &kSettings[id - 1];
  void* field = G_STRUCT_MEMBER_P(settings, setting->offset);
  if (setting->kind == kText) g_value_set_string(value, *(char**)field);
  if (setting->kind == kNumber) g_value_set_int(value, *(int*)field);
  if (setting->kind == kFlag) g_value_set_boolean(value, *(int*)field);
  if (setting->kind == kChoice) g_value_set_enum(value, *(int*)field);
  if (setting->kind == kQuality) {
    g_value_set_float(value, settings->coding.constant_quality ? settings->coding.quality : -1);
  }
}

bearing_encoder_settings coding_of(const Settings* settings, int channels) {
  bearing_encoder_settings coding = settings->coding;
  coding.channels = channels;
  if (settings->mix == NULL || *settings->mix == '\0') return coding;
  coding.stereo = TRUE;
  coding.mix = g_str_equal(settings->mix, "cardioids")  ? BEARING_MIX_CARDIOIDS
               : g_str_equal(settings->mix, "binaural") ? BEARING_MIX_BINAURAL
                                                        : BEARING_MIX_SUPPLIED;
  return coding;
}

void clear_settings(Settings* settings) {
  for (guint i = 0; i < G_N_ELEMENTS(kSettings); ++i) {
    if (kSettings[i].kind == kText) g_free(G_STRUCT_MEMBER(char*, settings, kSettings[i].offset));
  }
}
