/* A serial port, through libserialport. */
#include <errno.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <libserialport.h>

#include "link/kinds.h"

struct serial {
    struct link link; /* its descriptor serves poll() */
    struct sp_port *port;
};

static struct sp_port *port_of(struct link *link)
{
    return ((struct serial *)link)->port;
}

static ssize_t serial_read(struct link *link, uint8_t *bytes, size_t size)
{
    return sp_nonblocking_read(port_of(link), bytes, size);
}

static ssize_t serial_write(struct link *link, const uint8_t *bytes, size_t size)
{
    return sp_nonblocking_write(port_of(link), bytes, size);
}

static bool serial_set_format(struct link *link, const struct line_format *format,
                              struct error *error)
{
    struct sp_port *port = port_of(link);
    enum sp_parity parity = format->parity == 'E'   ? SP_PARITY_EVEN
                            : format->parity == 'O' ? SP_PARITY_ODD
                                                    : SP_PARITY_NONE;

    /* Left alone, XON/XOFF stays on and eats the bytes 11h and 13h. */
    if (sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK &&
        sp_set_baudrate(port, format->baud) == SP_OK &&
        sp_set_bits(port, format->data_bits) == SP_OK && sp_set_parity(port, parity) == SP_OK &&
        sp_set_stopbits(port, format->stop_bits) == SP_OK)
        return true;
    return error_set(error, "%s cannot do %d baud %d%c%d; try another adapter", link->name,
                     format->baud, format->data_bits, format->parity, format->stop_bits);
}

static bool serial_get_modem(struct link *link, unsigned *lines)
{
    int bits;

    /* The library reads only the inputs. */
    if (ioctl(link->fd, TIOCMGET, &bits) != 0)
        return false;
    *lines = (bits & TIOCM_DTR ? MODEM_DTR : 0u) | (bits & TIOCM_RTS ? MODEM_RTS : 0u) |
             (bits & TIOCM_CTS ? MODEM_CTS : 0u) | (bits & TIOCM_DSR ? MODEM_DSR : 0u) |
             (bits & TIOCM_CAR ? MODEM_DCD : 0u) | (bits & TIOCM_RNG ? MODEM_RI : 0u);
    return true;
}

static bool serial_set_modem(struct link *link, enum modem_line line, bool on)
{
    if (line == MODEM_DTR)
        return sp_set_dtr(port_of(link), on ? SP_DTR_ON : SP_DTR_OFF) == SP_OK;
    return sp_set_rts(port_of(link), on ? SP_RTS_ON : SP_RTS_OFF) == SP_OK;
}

static void serial_close(struct link *link)
{
    ioctl(link->fd, TIOCNXCL);
    sp_close(port_of(link));
    sp_free_port(port_of(link));
}

/*
 * The lock passes to the library's descriptor: from 0.1.2 on it locks, and ours would be in its
 * way.
 */
static bool open_locked(int fd, struct sp_port *port)
{
    int handle = -1;

    flock(fd, LOCK_UN);
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK)
        return false;
    sp_get_port_handle(port, &handle);
    if (flock(handle, LOCK_EX | LOCK_NB) == 0)
        return true;
    sp_close(port);
    errno = EBUSY;
    return false;
}

struct link *serial_open(int fd, const char *path, struct error *error)
{
    static const struct link_type type = {
        .read = serial_read,
        .write = serial_write,
        .set_format = serial_set_format,
        .get_modem = serial_get_modem,
        .set_modem = serial_set_modem,
        .close = serial_close,
    };
    struct sp_port *port = NULL;

    if (sp_get_port_by_name(path, &port) != SP_OK) {
        device_explain(path, ENOTTY, error);
    } else if (!open_locked(fd, port)) {
        device_explain(path, errno, error);
        sp_free_port(port);
    } else {
        struct serial *serial = link_new(sizeof *serial, &type, fd);
        serial->port = port;
        device_make_raw(fd); /* libserialport leaves CRTSCTS, among others, as it finds it */
        ioctl(fd, TIOCEXCL); /* keeps out programs that take no lock */
        return &serial->link;
    }
    close(fd);
    return NULL;
}

static void describe_port(struct sp_port *port, struct buffer *list)
{
    const char *maker = sp_get_port_usb_manufacturer(port), *about = sp_get_port_description(port);
    struct error name; /* for its care with a device's own words */
    int vendor, product;

    error_format(&name, "%s%s%s", maker ? maker : "", maker ? " " : "", about ? about : "");
    buffer_printf(list, "%s\t%s", sp_get_port_name(port), name.text);
    if (sp_get_port_usb_vid_pid(port, &vendor, &product) == SP_OK)
        buffer_printf(list, " (USB %04x:%04x)", (unsigned)vendor, (unsigned)product);
    buffer_add_byte(list, '\n');
}

bool link_list_ports(struct buffer *list, struct error *error)
{
    struct sp_port **ports;

    if (sp_list_ports(&ports) != SP_OK)
        return errno == ENOENT || error_set(error, "cannot list the ports: %s", strerror(errno));
    for (size_t i = 0; ports[i]; i++)
        describe_port(ports[i], list);
    sp_free_port_list(ports);
    return true;
}
