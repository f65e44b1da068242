/* A picture's scale, a PDF's pages, and what the user is told and shown. */
#include <math.h>

#include "base/mem.h"
#include "formats/image/decoders.h"
#include "formats/svg.h"
#include "tests/support/artwork.h"
#include "tests/support/check.h"
#include "tests/support/holetext.h"
#include "tests/support/pad_grid.h"

/* In mm; a round pen draws the discs. Page 1 has one hole, and page 2 a row of four. */
#define IN_MM "2.8346457 0 0 2.8346457 0 0 cm 1 J "
#define PAD(x) "0 G 1.6 w " #x " 5 m " #x " 5 l S 1 G 0.8 w " #x " 5 m " #x " 5 l S "
#define PAGES(box, first, second)                                                                  \
    "%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n"                                     \
    "2 0 obj <</Type/Pages/Kids[3 0 R 4 0 R]/Count 2/MediaBox[0 0 " box "]>> endobj\n"             \
    "3 0 obj <</Type/Page/Parent 2 0 R/Contents 5 0 R>> endobj\n"                                  \
    "4 0 obj <</Type/Page/Parent 2 0 R/Contents 6 0 R>> endobj\n"                                  \
    "5 0 obj <</Length 0>> stream\n" IN_MM first "\nendstream endobj\n"                            \
    "6 0 obj <</Length 0>> stream\n" IN_MM second "\nendstream endobj\n"                           \
    "trailer <</Root 1 0 R>>\n"
#define PDF(box) PAGES(box, PAD(5), PAD(5) PAD(7.54) PAD(10.08) PAD(12.62))

/* A solid pad of 1.6 mm as a filled circle, and one with a trace whose ends are dots of 0.5 mm. */
#define SOLID(x, y)                                                                                \
    "q 1 0 0 1 " #x " " #y " cm .8 0 m .8 .442 .442 .8 0 .8 c -.442 .8 -.8 .442 -.8 0 c "          \
    "-.8 -.442 -.442 -.8 0 -.8 c .442 -.8 .8 -.442 .8 0 c f Q "
#define WIRED(x)                                                                                   \
    SOLID(x, 5) "q 1 0 0 1 " #x " 5 cm .5 w 0 0 m 0 0 l S 0 0 m 0 6 l S 0 6 m 0 6 l S Q "

struct outcome {
    bool ok;
    size_t right, count;
    struct holefile_report report;
    struct error error;
};

static struct outcome read_bytes(const void *bytes, size_t size, struct holefile_options options)
{
    struct outcome outcome = {0};
    struct holes holes = {0};

    outcome.ok =
        holefile_parse("f", bytes, size, &options, &holes, &outcome.report, &outcome.error);
    outcome.right = pad_grid_count(&holes, 0.8);
    outcome.count = holes.count;
    holes_free(&holes);
    return outcome;
}

static struct outcome read_pdf(const char *text, const char *flags)
{
    return read_bytes(text, strlen(text), holetext_options(flags));
}

/* `exif` may be NULL. */
static struct outcome read_grid(double true_dpi, double stated_dpi, const char *flags,
                                const char exif[64])
{
    struct raster picture = pad_grid_draw(pad_grid_plain, true_dpi, 0);
    struct buffer jpeg = {0}, file = {0};

    artwork_encode(&picture, AS_JPEG, stated_dpi, &jpeg);
    buffer_add(&file, jpeg.data, 2);
    if (exif) {
        buffer_add(&file,
                   "\xFF\xE1\0\x48"
                   "Exif\0\0",
                   10);
        buffer_add(&file, exif, 64);
    }
    buffer_add(&file, jpeg.data + 2, jpeg.size - 2);
    struct outcome outcome = read_bytes(file.data, file.size, holetext_options(flags));
    raster_free(&picture);
    buffer_free(&jpeg);
    buffer_free(&file);
    return outcome;
}

static void assert_asks(struct outcome outcome, const char *cause)
{
    assert_false(outcome.ok);
    assert_true(outcome.report.scale_unknown);
    assert_contains(outcome.error.text, cause);
    assert_contains(outcome.error.text, "give --dpi");
}

static void a_cameras_resolution_is_not_believed(void **state)
{
    static const char maker[64] = "MM\0*\0\0\0\10\0\1\1\x0F\0\2\0\0\0\2X";
    static const char lens[64] = "MM\0*\0\0\0\10\0\1\x87\x69\0\4\0\0\0\1\0\0\0\x16\0\1\x92\x0A";

    (void)state;
    assert_asks(read_grid(400, 144, "", maker), "camera");
    assert_asks(read_grid(400, 300, "", lens), "it is 400 dpi");
    assert_int_equal(read_grid(400, 400, "", maker).right, PAD_GRID_COUNT); /* a scanner's name */
    assert_int_equal(read_grid(400, 300, "--dpi 400", lens).right, PAD_GRID_COUNT);
}

static void a_made_up_resolution_needs_the_pitch_to_bear_it_out(void **state)
{
    (void)state;
    assert_asks(read_grid(300, 2540, "", NULL), "it is 300 dpi");
    assert_asks(read_grid(400, 144, "", NULL), "it is 400 dpi");
    assert_int_equal(read_grid(254, 254, "", NULL).count, PAD_GRID_COUNT);
}

static void an_odd_pitch_draws_a_warning(void **state)
{
    (void)state;
    assert_true(holetext_warned(read_grid(300, 600, "", NULL).report, "give --dpi 300"));
    assert_true(holetext_warned(read_grid(380, 400, "", NULL).report, "2.41 mm"));
    assert_int_equal(read_grid(400, 400, "", NULL).report.warning_count, 0);
}

static void two_holes_give_the_scale_though_they_are_named_roughly(void **state)
{
    (void)state;
    assert_int_equal(read_grid(400, 0, "--span 80,200,277,203px=0.5in", NULL).right,
                     PAD_GRID_COUNT);
    assert_int_equal(read_grid(400, 600, "--span=3.2,3.4,11.9,3.3=12.7", NULL).right,
                     PAD_GRID_COUNT);
    assert_int_equal(read_grid(400, 0, "--dpi 200 --span 10,10,35,10=12.7", NULL).right,
                     PAD_GRID_COUNT);
    assert_contains(read_grid(400, 400, "--span 5,5,24,17=20", NULL).error.text,
                    "no hole is found at 24, 17");
    assert_contains(read_grid(400, 400, "--span 5,5,17.7,5=900", NULL).error.text,
                    "--span makes it 6 dpi");
    assert_asks(read_grid(400, 0, "--span 5,5,17.7,5=12.7", NULL), "--span in pixels");
}

static void a_pdf_is_read_at_its_own_scale_from_the_chosen_page(void **state)
{
    struct outcome first = read_pdf(PDF("72 36"), ""), second = read_pdf(PDF("72 36"), "--page 2");

    (void)state;
    assert_ok(first.ok, first.error);
    assert_int_equal(first.right, 1);
    assert_true(holetext_warned(first.report, "--page"));
    assert_int_equal(second.right, 4);
    assert_contains(second.report.summary, "page 2 of 2");
    assert_int_equal(second.report.warning_count, 0);
    assert_int_equal(read_pdf(PDF("72.05 36.05"), "--page 2 --dpi 400").right, 4);
}

/* The traces end in a pour, which hides two more pads. */
static void a_pdf_gives_the_solid_pads_that_no_picture_shows(void **state)
{
    static const char pdf[] = PAGES("72 72", "",
                                    WIRED(5) WIRED(7.54) WIRED(10.08) WIRED(12.62) WIRED(15.16)
                                        SOLID(7.54, 12.62) SOLID(17.7, 12.62) "2 9 20 12 re f");
    static const char *const flags[] = {"--page 2", "--page 2 --dpi 450",
                                        "--page 2 --span 5,5,15.16,5=10.17"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        struct holefile_options options = holetext_options(flags[i]);
        struct holefile_report report;
        struct holes holes = {0};
        struct error error;
        assert_ok(holefile_parse("f", (const uint8_t *)pdf, strlen(pdf), &options, &holes, &report,
                                 &error),
                  error);
        assert_int_equal(pad_grid_count(&holes, 1.6), 7);
        assert_int_equal(holes.count, 7);
        assert_int_equal(report.doubtful, 0);
        assert_true(holetext_warned(report, "the pads are solid"));
        holes_free(&holes);
    }
}

/* Cairo writes attributes from 1.17 on, and a style before. 72 points are an inch. */
static void discs_are_read_from_either_spelling_of_svg_and_nothing_else_is(void **state)
{
#define CIRCLE                                                                                     \
    "d=\"M 81 36 C 81 41 77 45 72 45 C 67 45 63 41 63 36 C 63 31 67 27 72 27 C 77 27 81 31 81 36 " \
    "Z\""
    static char svg[] =
        "<path fill-rule=\"nonzero\" fill=\"rgb(0%, 0%, 0%)\" " CIRCLE "/>\n"
        "<path style=\"fill:none;stroke-width:9;stroke-linecap:round;stroke:rgb(0%,0%,0%);\" d=\"M "
        "36 18 L 36 18 \" transform=\"matrix(2,0,0,-2,0,72)\"/>\n"
        "<path fill=\"none\" stroke=\"rgb(0%, 0%, 0%)\" stroke-width=\"1\" " CIRCLE "/>\n"
        "  <path " CIRCLE "/>\n"
        "<path fill=\"rgb(100%, 100%, 100%)\" " CIRCLE "/>\n"
        "<path fill=\"rgb(0%, 0%, 0%)\" d=\"M 0 0 L 9 0 L 9 9 L 0 9 Z\"/>\n"
        "<path fill=\"rgb(0%, 0%, 0%)\" " CIRCLE
        " transform=\"matrix(1e308, 0, 0, 1e308, 0, 0)\"/>\n"
        "<path fill=\"rgb(0%, 0%, 0%)\" d=\"M 1 nan C 2";
    FILE *file = fmemopen(svg, strlen(svg), "r");
    struct holes discs = {0};

    (void)state;
    image_read_svg_discs(file, true, &discs);
    assert_int_equal(discs.count, 2);
    for (size_t i = 0; i < discs.count; i++) {
        assert_true(hypot(discs.items[i].x - 25.4, discs.items[i].y - 12.7) < 0.001);
        assert_true(fabs(discs.items[i].diameter - 6.35) < 0.02);
    }
    fclose(file);
    holes_free(&discs);
}

static void a_pdf_that_cannot_be_read_says_why(void **state)
{
    char *path = mem_string(getenv("PATH"));

    (void)state;
    assert_contains(read_pdf(PDF("72 36"), "--page 3").error.text, "the last is 2");
    assert_contains(read_pdf(PDF("9000 9000"), "").error.text, "give a lower --dpi");
    assert_contains(read_pdf("%PDF-1.4\n", "").error.text, "damaged");
    setenv("PATH", "/nowhere", 1);
    struct outcome outcome = read_pdf(PDF("72 36"), "");
    setenv("PATH", path, 1);
    free(path);
    assert_contains(outcome.error.text, "install poppler-utils");
}

static void a_cancelled_reading_fails_and_a_whole_one_fills_the_meter(void **state)
{
    struct raster picture = pad_grid_draw(pad_grid_plain, 300, 0);

    (void)state;
    for (enum artwork_file kind = AS_PNG; kind <= AS_PPM; kind++) {
        struct meter meter = {0};
        struct holefile_options options = {.dpi = 300, .meter = &meter};
        struct buffer file = {0};
        artwork_encode(&picture, kind, 300, &file);
        assert_int_equal(read_bytes(file.data, file.size, options).right, PAD_GRID_COUNT);
        assert_int_equal(meter.thousandths, 1000);
        meter.cancelled = true;
        assert_contains(read_bytes(file.data, file.size, options).error.text, "cancelled");
        assert_int_equal(meter.thousandths, 0);
        buffer_free(&file);
    }
    raster_free(&picture);
}

static void the_plot_has_the_picture_and_the_doubtful_marks(void **state)
{
    struct findings findings = {.sure = 1};
    struct buffer svg = {0};
    struct raster picture;

    (void)state;
    raster_create(&picture, 4, 2);
    findings.backdrop = backdrop_of(&picture, (struct box){{0, 0}, {40, 20}});
    findings_add(&findings, (struct candidate){{5, 5, 0.8}, 0.9});
    findings_add(&findings, (struct candidate){{30, 12, 0.5}, 0.3});
    svg_draw(&(struct drawing){"title", "caption", .findings = &findings}, &svg);
    assert_contains(buffer_text(&svg),
                    "x=\"0.000\" y=\"-20.000\" width=\"40.000\" height=\"20.000\"");
    assert_contains(buffer_text(&svg), "base64,iVBORw0KGgoAAAANSUhEUgAAAAQAAAAC");
    assert_contains(buffer_text(&svg), "class=\"doubtful\" x=\"29.500\" y=\"-12.500\"");
    assert_contains(buffer_text(&svg), "1 doubtful");
    raster_free(&picture);
    findings_free(&findings);
    buffer_free(&svg);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cameras_resolution_is_not_believed),
        cmocka_unit_test(a_made_up_resolution_needs_the_pitch_to_bear_it_out),
        cmocka_unit_test(an_odd_pitch_draws_a_warning),
        cmocka_unit_test(two_holes_give_the_scale_though_they_are_named_roughly),
        cmocka_unit_test(a_pdf_is_read_at_its_own_scale_from_the_chosen_page),
        cmocka_unit_test(a_pdf_gives_the_solid_pads_that_no_picture_shows),
        cmocka_unit_test(discs_are_read_from_either_spelling_of_svg_and_nothing_else_is),
        cmocka_unit_test(a_pdf_that_cannot_be_read_says_why),
        cmocka_unit_test(a_cancelled_reading_fails_and_a_whole_one_fills_the_meter),
        cmocka_unit_test(the_plot_has_the_picture_and_the_doubtful_marks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
