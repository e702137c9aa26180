/* Colour maps, blended in Oklab so that equal steps look equal (B. Ottosson, "A perceptual color space for
 * image processing", 2020). */
#include "pictures/drawing/colormap.h"

#include "numerics/vector.h"

/* ColorBrewer's RdBu (C. Brewer), from blue to red. */
static const uint32_t DIVERGING[] = {0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7,
                                     0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b, 0x67001f};

/* From ice blue through near black to amber, so that a field of zero merges with dark paper. */
static const uint32_t DARK_DIVERGING[] = {0xd2f3fb, 0x7cc8f0, 0x3b96dc, 0x2a62ae, 0x22365f, 0x17171b,
                                          0x5c2628, 0xa93530, 0xe25a30, 0xf99f4f, 0xfde7b4};

/* Every 15th colour of inferno (N. Smith and S. van der Walt, CC0). */
static const uint32_t SEQUENTIAL[] = {0x000004, 0x0a0722, 0x1e0c45, 0x380962, 0x510e6c, 0x69166e,
                                      0x801f6c, 0x982766, 0xb0315b, 0xc63d4d, 0xd94d3d, 0xe9612b,
                                      0xf47918, 0xfa9407, 0xfcb014, 0xf8cd37, 0xf2ea69, 0xfcffa4};

/* Oklab is a linear map of the cube roots of these cone responses, so blending the roots is enough. */
static const double TO_CONES[3][3] = {{0.4122214708, 0.5363325363, 0.0514459929},
                                      {0.2119034982, 0.6806995451, 0.1073969566},
                                      {0.0883024619, 0.2817188376, 0.6299787005}};
static const double FROM_CONES[3][3] = {{4.0767416621, -3.3077115913, 0.2309699292},
                                        {-1.2684380046, 2.6097574011, -0.3413193965},
                                        {-0.0041960863, -0.7034186147, 1.7076147010}};

static double linear_light(double encoded) {
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

static uint8_t encoded_byte(double light) {
    double encoded = light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;
    return (uint8_t)lround(255 * fmin(fmax(encoded, 0), 1));
}

static cw_color blend(const double from[3], const double to[3], double share) {
    double from_light[3], to_light[3], cones[3];
    for (int i = 0; i < 3; i++) {
        from_light[i] = linear_light(from[i]);
        to_light[i] = linear_light(to[i]);
    }
    for (int i = 0; i < 3; i++) {
        double root =
            (1 - share) * cbrt(cw_dot(TO_CONES[i], from_light)) + share * cbrt(cw_dot(TO_CONES[i], to_light));
        cones[i] = root * root * root;
    }
    return (cw_color){encoded_byte(cw_dot(FROM_CONES[0], cones)), encoded_byte(cw_dot(FROM_CONES[1], cones)),
                      encoded_byte(cw_dot(FROM_CONES[2], cones))};
}

static double place_of(int index, int count) {
    return count > 1 ? (double)index / (count - 1) : 0.5;
}

void cw_colormap_blend(size_t stop_count, const double *stops, int count, cw_color *colors) {
    for (int i = 0; i < count; i++) {
        double place = place_of(i, count) * (double)(stop_count - 1);
        size_t stop = (size_t)fmin(place, (double)(stop_count - 2));
        colors[i] = blend(stops + 3 * stop, stops + 3 * stop + 3, place - (double)stop);
    }
}

static void blend_codes(size_t code_count, const uint32_t *codes, int count, cw_color *colors) {
    double stops[3 * CW_MAX_COLORS] = {0};
    for (size_t i = 0; i < 3 * code_count; i++)
        stops[i] = (codes[i / 3] >> (16 - 8 * (i % 3)) & 0xff) / 255.0;
    cw_colormap_blend(code_count, stops, count, colors);
}

void cw_colormap_sample(cw_colormap colormap, int count, cw_color *colors) {
    if (colormap == CW_COLORMAP_AUTO) {
        blend_codes(sizeof DARK_DIVERGING / sizeof *DARK_DIVERGING, DARK_DIVERGING, count, colors);
    } else if (colormap == CW_COLORMAP_DIVERGING) {
        blend_codes(sizeof DIVERGING / sizeof *DIVERGING, DIVERGING, count, colors);
    } else if (colormap == CW_COLORMAP_SEQUENTIAL) {
        blend_codes(sizeof SEQUENTIAL / sizeof *SEQUENTIAL, SEQUENTIAL, count, colors);
    } else {
        for (int i = 0; i < count; i++) {
            uint8_t gray = (uint8_t)lround(255 * place_of(i, count));
            colors[i] = (cw_color){gray, gray, gray};
        }
    }
}
